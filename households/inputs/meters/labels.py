"""What the words in a meter file say of a series, in Dutch, English, German and French."""

import re
from enum import StrEnum

from households.inputs.tables import Table
from households.inputs.tables.layout import words_in


class Kind(StrEnum):
    """What a series measures. The values are for messages."""

    USE = "electricity use"
    FEED_IN = "feed-in"
    PRODUCTION = "solar production"
    GAS = "gas"
    WATER = "water"
    HEAT = "heat"
    NO_ENERGY = "no energy"


_TAKEN = (
    r"\b(import|levering|afname|afgenomen|offtake|load|soutir|pr[eé]l[eè]v)|verbr|gebruik|cons[ou]m|bezug"
    r"|\bconso\b|\b1 ?8 ?[0-4]\b"
)
USE = re.compile(rf"{_TAKEN}|\b(geleverd|delivered|us(e|age))")
UNIT = re.compile(r"\bk?wh?\b")
UNIT_COLUMN = re.compile(r"\b(unit|eenheid|einheit|unit[eé]|uom)\b(?! price)")
TOTAL = re.compile(
    r"\b(som|sum|summe|gesamt|totaa?l|mean|average|gemiddelde?|leverende\w*|terleveraars)\b"
)
# Beside a column without these words, one with them is not the home's use.
SECONDARY = re.compile(
    r"\b(max|(?<!\d )min|l[123]|ean\w*|id|status|index|unnamed|pv|solar|water|week\w*|quality|"
    r"kwaliteit|buitentemp\w*|calculated|netto|saldo|^net|device|batter\w+|tarie?f+ ?code)\b"
)
TARIFF = re.compile(
    r"\b(t[1-4]|(tariff?|tarief|telwerk|rate) ?[1-4]|off ?peak|peak|piek|ht|nt|h[pc]|"
    r"heures (pleines|creuses)|(normaal|dal|hoog|laag|high|low|normal|dag|nacht|day|night|"
    r"hoch|nieder|tag|jour|nuit)( ?(tariff?|tarief))?)\b"
    r"|(?<=\b[12] 8 )[12]\b|(?<=\b[12]8)[12]\b"
)
_ELECTRIC = r"ele[ck]tri|électri|stroo?m"
# The first that matches decides. So the cost of feed-in is no energy, and gas use is gas.
_PATTERNS = {
    Kind.NO_ENERGY: (
        r"price|prijs|preis|costs|kosten|\b(prix|cost|co[uû]t|bedrag|betrag|montant|compensation|"
        r"vergoeding|eur|€|k?varh?|r[eé]a[ck]ti[efv]\w*|inducti[efv]\w*|capaciti[efv]\w*)(?!\w)"
        r"|^(?!.*\bk?wh?\b).*\b(temp([eé]ratu\w+)?|volt\w*)\b"
        r"|irradia|straling|graaddag|degree days"
    ),
    Kind.WATER: (
        rf"^(?!.*(\bk?wh?\b|{_ELECTRIC}|heat|boiler))"
        r".*(\b(drink|trink)?(water|wasser)|\b(eau|lit(er|re)s?|gallons?)\b|\bl$)"
    ),
    Kind.GAS: rf"\bm3\b|^(?!.*({_ELECTRIC})).*\b(aard|erd)?(gas(?!t)|gaz\b)",
    Kind.HEAT: r"\b(gj|stads(warmte|verwarming)|district heat\w*|fernwärme)\b",
    Kind.FEED_IN: (
        r"export|terug|\bfeed|\bfed\b|inje[ck]t|invoed|\breturn|\bretour|einspeis|eingespeist"
        r"|\bgelvr|\b2 8 [0-4]\b|\b28[0-2]$"
    ),
    Kind.PRODUCTION: (
        rf"^(?!.*({_TAKEN})).*(produ(c(ed|ti)|it|kti|zier)|opwek|opgewekt|opbrengst|generat(ed|ion)"
        r"|erzeug|ertrag|yield|zonne(pane|stroom|energie)|photovolta|omvormer|inverter"
        r"|^(?!.*\bus(e|age)\b).*\b(pv|solar|solaire)\b)"
    ),
    Kind.USE: rf"{USE.pattern}|{_ELECTRIC}",
}


def kind_of(text: str) -> Kind | None:
    """Return what a label says that its series measures, if it says so."""
    words = words_in(text)
    return next((kind for kind, pattern in _PATTERNS.items() if re.search(pattern, words)), None)


def is_power(words: str) -> bool:
    """Whether a label speaks of power, and not of energy."""
    said = re.search(r"\b(k?w|watts?|power|currently|actueel|vermogen|leistung|puissance)\b", words)
    return bool(said) and not re.search(r"\bk?wh\b", words)


def column_kind(table: Table, column: int) -> Kind:
    """Return what a column measures: use, unless its name or its caption says otherwise."""
    kinds = (kind_of(table.names[column]), kind_of(table.captions[column]))
    return next((kind for kind in kinds if kind and kind != Kind.USE), Kind.USE)
