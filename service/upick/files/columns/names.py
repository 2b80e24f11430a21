"""The usual English and German names of columns.

A role's names come in ranks. The best one in a file wins; two columns of that rank need the user's word.
"""

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache

USUAL, LIKELY, VAGUE = 0, 1, 2

KILOGRAMS = {
    name: Decimal(factor)
    for names, factor in {
        "kg kgs kgm kilo kilos kilogram kilograms kilogramm": "1",
        "g gr grm gram grams gramm": "0.001",
        "mg": "0.000001",
        "t tonne tonnes": "1000",
        "lb lbs lbr pound pounds": "0.45359237",
        "oz onz ounce ounces": "0.028349523125",
    }.items()
    for name in names.split()
}

_NUMBER = "(id|no|nr|num|number|nummer|code|ref|reference|referenz|key)"
_ORDER = (
    "((sales|customer|transfer|warehouse|work|production|pick|picking)?order|invoice|so"
    "|(kunden|verkaufs|transport|lager|fertigungs|kommissionier)?auftrags?|bestell(ung)?|rechnungs?)"
)
_PAPER = (
    "((sales)?doc(ument)?|(verkaufs)?belegs?|delivery(note)?|lieferung|lieferscheins?|shipment"
    "|pick(ing)?liste?|transaction|transaktions?|receipt|basket|warenkorb|bon|ticket|bill|vorgangs?"
    "|kommission|voucher)"
)
_THING = "(item|product|produkt|article|artikel|art|part|teile?|material|mat|sach|stock)"
_AMOUNT = "(qty|quantity|quantities|menge|anzahl)"
_STATE = (
    "(order(ed)?|pick(ed)?|ship(ped)?|delivered|sold|sales|line|item|product"
    "|bestell|auftrags|liefer|ist|soll)"
)
_DATE = "(date|datum|datetime|timestamp|zeitstempel|zeitpunkt)"
_EVENT = (
    "(order|invoice|creation|created?|confirmation|posting|document|transaction|pick(ing)?|sales?"
    "|auftrags|bestell|beleg|buchungs|erstell(ungs)?|quittierungs|rechnungs)"
)
_UNIT = f"(in)?({'|'.join(KILOGRAMS)})"
_WEIGHT = (
    "(unit|item|piece|product|net|gross|variant|stueck|stuck|einzel|artikel|netto|brutto)*"
    "(weight|wt|gewicht|gew|masse?)(net|gross|netto|brutto)?"
)
_EACH = "(per(unit|piece|item)|each|ea|pcs?|piece|(je|pro)?(stueck|stuck|stk|st)|(je|pro)einheit)"
_CRATE = "(stillage|crate|bin|container|gitterbox|behaelter|behalter|ladungstraeger|ladungstrager|kiste)"

_NAMES: dict[str, tuple[str, ...]] = {
    "order": (
        f"{_ORDER}{_NUMBER}?|tanum|(document|beleg){_NUMBER}|vbeln|aufnr|tanummer|tonumber",
        f"{_PAPER}{_NUMBER}?|.*(order|auftrags?){_NUMBER}|ordername|orders",
        "id|no|nr|number|nummer|reference|referenz|ref",
    ),
    "sku": (
        f"(lineitem|variant|{_THING})?sku{_NUMBER}?|{_THING}{_NUMBER}|matnr|material|internalreference"
        "|internereferenz|defaultcode|stockkeepingunit",
        "item|product|produkt|article|artikel|part|teil|.*sku",
        "code|no|nr|number|nummer|(item|product|produkt|artikel)(name|bezeichnung)",
    ),
    "quantity": (
        f"{_STATE}*{_AMOUNT}{_STATE}?|pcs|pieces|units|stueck|stuck|stk|stueckzahl|stuckzahl|vsolm|nistm"
        "|sourcetargetqty|srctrgtqtybuom|zielmenge(bme)?|productuomqty|kwmeng|lfimg",
        f".*{_AMOUNT}(?!n).*|{_STATE}(units|pcs|pieces)|(units|pcs|pieces){_STATE}|count|qnty|quant|anz",
        "amount|ordered|picked|shipped|sold|items|n|num|number|total(qty|quantity)|gesamtmenge",
    ),
    "date": (
        f"{_EVENT}?{_DATE}|date(order(ed)?|created|andtime)|created|(created|ordered|placed|picked)(at|on)"
        "|(erstellt|angelegt|bestellt)am|qdatu|bdatu|erdat|datum(und)?(uhr)?zeit",
        f"{_DATE}.*|.*{_DATE}(utc|local)?|day|tag|when|(processed|confirmed|shipped|paid)(at|on)|quittiertam",
    ),
    "time": (f"{_EVENT}?(time|uhrzeit|zeit)|timeofday|[qb]zeit|erzet|erstelltum",),
    "name": (
        f"{_THING}?(name|bezeichnung)|maktx|(material)?kurztext|benennung",
        f"{_THING}?(description|beschreibung|text)|title|titel|desc",
    ),
    "barcode": (
        f"(variant|item|product)?(barcode|ean|ean13|ean11|gtin|gtin13|upc|strichcode|eanupc){_NUMBER}?",
    ),
    "weight": (f"{_WEIGHT}{_EACH}?({_UNIT}{_EACH}?)?|ntgew|brgew|(variant)?(grams|gramm|kg|lbs?){_EACH}?",),
    "weight_unit": (
        "(variant)?weight(unit|uom)(ofmeasure)?|unitofweight|gewichtseinheit|gewei",
        "unit|uom|einheit",
    ),
    "units_per_stillage": (
        f"(units|pcs|pieces|{_AMOUNT}|stueck|stuck|stk|einheiten)(per|pro|je)?{_CRATE}"
        f"|{_CRATE}(capacity|{_AMOUNT}|kapazitaet|inhalt)|fuellmenge|fullmenge",
    ),
    "slot": (
        f"(current|aktueller)?(slot|stellplatz|lagerplatz|fach|lagerfach){_NUMBER}?|lgpla",
        f"(current|storage|pick)?(location|bin|binlocation|platz){_NUMBER}?",
    ),
}
_PATTERNS = {role: [re.compile(names) for names in ranks] for role, ranks in _NAMES.items()}
# Words that make a column something else, however much it sounds like a quantity or a date.
_OTHER_THING = re.compile(
    "return|retour|refund|cancel|storn|stock|onhand|bestand|avail|remain|open|offen|backorder|unitof"
    "|price|preis|expir|birth|geburt|bestbefore|haltbar|verfall|ablauf|due|faellig|valid|modif|updat|aender"
    "|export|print|druck|total|gesamt|(per|pro|je)(pack|box|case|pal|kart)"
)
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "#": "no", "№": "no"})


def plain(name: str) -> str:
    """A name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold().translate(_UMLAUTS))


@lru_cache(maxsize=4096)
def rank(role: str, name: str) -> int | None:
    """How well the name fits the role, from `USUAL` to `VAGUE`; None if it does not."""
    if len(name) > 120:
        return None
    name = unicodedata.normalize("NFKC", name)
    bare = re.sub(r"\(.*?\)|\[.*?\]", "", name)
    parts = re.split("[/.]", bare)
    # Of "Order Lines/Product/Internal Reference", the end counts. "Lines/ID" is not the order's, though.
    endings = [plain("".join(parts[start:])) for start in range(1, len(parts))]
    whole = [plain(name), plain(bare)]
    for level, pattern in enumerate(_PATTERNS[role]):
        forms = whole[:1] if level == VAGUE else whole + endings
        if any(map(pattern.fullmatch, forms)) and not (level == LIKELY and _OTHER_THING.search(whole[0])):
            return level
    return None
