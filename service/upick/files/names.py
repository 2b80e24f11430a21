"""The usual English and German names of columns.

A role's names come in ranks. The best one in a file wins; two columns of that rank need the user's word.
"""

import re
import unicodedata
from functools import lru_cache

USUAL, LIKELY, VAGUE = 0, 1, 2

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
_UNIT = "(in)?(kgs?|kilograms?|kilogramm|g|gr|grams?|gramm|mg|t|lbs?|pounds?|oz|ounces?)"
_WEIGHT = (
    "(unit|item|piece|product|net|gross|variant|stueck|stuck|einzel|artikel|netto|brutto)?(weight|wt|gewicht|mass)"
    "(per(unit|piece|item)|each|(je|pro)?(stueck|stuck|stk|einheit))?"
)
_CRATE = "(stillage|crate|bin|container|gitterbox|behaelter|behalter|ladungstraeger|ladungstrager|kiste)"

_NAMES: dict[str, tuple[str, ...]] = {
    "order": (
        f"{_ORDER}{_NUMBER}?|tanum|(document|beleg){_NUMBER}|vbeln|aufnr|tanummer|tonumber",
        f"{_PAPER}{_NUMBER}?|.*(order|auftrags?){_NUMBER}|ordername|orders",
        "id|name|no|nr|number|nummer|reference|referenz|ref",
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
    ),
    "date": (
        f"{_EVENT}?{_DATE}|date(order(ed)?|created|andtime)|(created|ordered|placed|picked)(at|on)?"
        "|(erstellt|angelegt|bestellt)am|qdatu|bdatu|erdat|datum(und)?(uhr)?zeit",
        f"{_DATE}.*|.*{_DATE}(utc|local)?|day|tag|(processed|confirmed|shipped|paid)(at|on)|quittiertam",
    ),
    "time": (f"{_EVENT}?(time|uhrzeit|zeit)|timeofday|[qb]zeit|erzet|erstelltum",),
    "name": (
        f"{_THING}?(name|bezeichnung)|maktx|(material)?kurztext|benennung",
        f"{_THING}?(description|beschreibung|text)|title|titel|desc",
    ),
    "barcode": (
        f"(variant|item|product)?(barcode|ean|ean13|ean11|gtin|gtin13|upc|strichcode|eanupc){_NUMBER}?",
    ),
    "weight": (f"{_WEIGHT}({_UNIT})?|ntgew|brgew|(variant)?grams|kg(per|pro|je)?(unit|piece|stueck|stk)?",),
    "weight_unit": ("(variant)?weight(unit|uom)(ofmeasure)?|unitofweight|gewichtseinheit|gewei",),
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
    "|export|print|druck"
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
