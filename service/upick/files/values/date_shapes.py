"""The spellings of dates and times. They are matched against shapes: lower case, and every digit a 9."""

import re
import string

# Beyond English and German, these are model-made.
_MONTH_NAMES = (
    "jan january januar jän jänner janv janvier ene enero gen gennaio januari sty stycznia janeiro",
    "feb february februar févr fév février febrero febbraio februari lut lutego fev fevereiro",
    "mar march mär mrz märz maerz mars marzo mrt maart marca março",
    "apr april avr avril abr abril aprile kwi kwietnia",
    "may mai mayo mag maggio mei maj maja maio",
    "jun june juni juin junio giu giugno cze czerwca junho",
    "jul july juli juil juillet julio lug luglio lip lipca julho",
    "aug august août ago agosto augustus sie sierpnia",
    "sep sept september septembre septiembre set settembre wrz września setembro",
    "oct october okt oktober octobre octubre ott ottobre paź października out outubro",
    "nov november novembre noviembre lis listopada novembro",
    "dec december dez dezember déc décembre dic diciembre dicembre gru grudnia dezembro",
)
MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
# Hours ahead of UTC. Abbreviations that mean several things, such as CST and IST, are left out.
ZONES = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "bst": 1,
    "cet": 1,
    "mez": 1,
    "cest": 2,
    "mesz": 2,
    "eet": 2,
    "eest": 3,
} | {
    "est": -5,
    "edt": -4,
    "cdt": -5,
    "mst": -7,
    "mdt": -6,
    "pst": -8,
    "pdt": -7,
}

_NAME = f"(?P<name>{'|'.join(MONTHS)})"
_WEEKDAY = r"(?:(?:mo|tu|we|th|fr|sa|su|di|mi|do|so)[a-z]*\.?,? )?"
_CLOCK = (
    r"(?P<hour>99?)[:.](?P<minute>99)(?:[:.](?P<second>99)(?:[.,:]9+)?)?(?: ?(?P<half>[ap])\.?m\.?| uhr)?"
)
_PACKED_CLOCK = "(?P<hour>99)(?P<minute>99)(?P<second>99)?"
_ZONE = rf" ?(?P<zone>{'|'.join(ZONES)})?(?: ?(?P<sign>[-+])(?P<zone_hours>99?)(?::?(?P<zone_minutes>99))?)?"
_TIME = rf"(?:(?:t|_|,? +(?:at |um |à |om |- )?){_CLOCK}{_ZONE}|z)?"
_YEAR = "(?P<year>9999|99)"
_DAY = r"(?P<day>99?)(?:st|nd|rd|th|\.)?"

_DATES = [
    re.compile(_WEEKDAY + spelling)
    for spelling in (
        rf"(?P<year>9999)[-/.年] ?(?P<month>99?)[-/.月] ?(?P<day>99?)[.日]?{_TIME}",
        rf"(?P<first>99?)(?P<mark>[-/.]) ?(?P<middle>99?)(?P=mark) ?{_YEAR}\.?{_TIME}",
        rf"{_DAY}(?: de |[- /])?{_NAME}\.?,?(?: de |[- /])?{_YEAR}{_TIME}",
        rf"{_NAME}\.?[- /]{_DAY},?[- /]{_YEAR}{_TIME}",
        rf"(?P<year>9999)[- /]{_NAME}[- /](?P<day>99?){_TIME}",
        rf"(?P<year>9999)(?P<month>99)(?P<day>99)(?:\.9)?{_TIME}",
        rf"(?P<year>9999)(?P<month>99)(?P<day>99)[t _]?{_PACKED_CLOCK}{_ZONE}",
    )
]
_TIMES = [
    re.compile(spelling)
    for spelling in (rf"(?:9999-99-99[ t])?{_CLOCK}", _PACKED_CLOCK, r"9[.,](?P<fraction>9{3,})")
]
# A spreadsheet's days since 1899, and seconds or milliseconds since 1970, bare or as OData writes them.
SERIAL = re.compile(r"(?P<days>99999)(?:[.,](?P<fraction>9+))?")
UNIX = re.compile(r"(?:/date\()?(?P<seconds>9{10})(?:999|\.9+)?(?:(?:[-+]9999)?\)/)?")

_SHAPE = str.maketrans(string.digits + string.ascii_uppercase + "Ä", "9" * 10 + string.ascii_lowercase + "ä")


def shapes_of(texts: list[str]) -> list[str]:
    return "\n".join(texts).translate(_SHAPE).split("\n") if texts else []


def match_date(shape: str) -> re.Match[str] | None:
    return _match(_DATES, shape)


def match_time(shape: str) -> re.Match[str] | None:
    return _match(_TIMES, shape)


def _match(patterns: list[re.Pattern[str]], shape: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(shape) for pattern in patterns)), None)
