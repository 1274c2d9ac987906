"""Numbers as people and spreadsheets write them: 1234.5, 1.234,5, 1,234.5 and 1 234,5."""

import re
from collections.abc import Iterable, Sequence

_NO_VALUE = {"", "-", "--", "–", "—", ".", "?", "na", "n/a", "n/e", "n.a.", "nan", "nvt", "n.v.t."}
_NO_VALUE |= {"null", "none", "unknown", "unavailable", "onbekend", "missing"}
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/.0]+[!?]?")
_CURRENCY = re.compile(r"^(€|eur\b)\s?|\s?(€|\beur)$", re.IGNORECASE)
_UNIT = re.compile(r" ?([km]?wh?|m[3³])$", re.IGNORECASE)
_NEGATIVE = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")  # as accountants write it
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_DOZENS = 24
_LARGEST = 1e30  # above any measurement, and far enough from overflow for any sum or ratio
_NUMBER = {
    decimal: re.compile(
        rf"[+-]?(?=[{decimal}]?\d)"
        rf"([1-9]\d{{0,2}}(?P<group>[{group}\s'’])\d{{3}}((?P=group)\d{{3}})*|\d*)"
        rf"([{decimal}]\d*)?([eE][+-]?\d+)?"
    )
    for decimal, group in (".,", ",.")
}


def is_missing(cell: str) -> bool:
    """Whether a cell says that there is no value."""
    return cell.lower() in _NO_VALUE or _SPREADSHEET_ERROR.fullmatch(cell) is not None


def is_number(cell: str) -> bool:
    """Whether a cell is a number under either decimal mark."""
    return any(to_number(cell, decimal) is not None for decimal in ".,")


def is_quantity(cell: str) -> bool:
    """Whether a cell is a number, or a number with a unit typed after it."""
    return is_number(_UNIT.sub("", cell))


def is_ambiguous(cell: str) -> bool:
    """Whether a cell, like 1.234, is another number under each decimal mark."""
    return _GROUPED.fullmatch(_bare(cell)) is not None


def to_number(cell: str, decimal: str) -> float | None:
    """Return the number in a cell, or None if it is none under this decimal mark."""
    if not cell.replace(decimal, "", 1).isdecimal():
        cell = _bare(cell)
        if not _NUMBER[decimal].fullmatch(cell):
            return None
        cell = re.sub(rf"[^\d{decimal}eE+-]", "", cell)
    number = float(cell.replace(",", "."))
    if abs(number) > _LARGEST:
        return None
    return number if abs(number) > 1 / _LARGEST else 0.0


def shown_decimal_mark(cells: Iterable[str]) -> str | None:
    """Return the decimal mark of the first cell that can be read in only one way."""
    for cell in cells:
        if "." in cell or "," in cell:
            marks = [decimal for decimal in ".," if to_number(cell, decimal) is not None]
            if len(marks) == 1:
                return marks[0]
    return None


def implied_decimal_mark(cells: Sequence[str]) -> str | None:
    """Settle a column such as 987 and 1.230, in which every mark has three digits after it.

    A program that keeps the last zero of 1.230 would have written 987.000, had these been
    decimals. Nor do dozens of whole hundreds mix with a few values near one. So the mark parts
    thousands, and the other one is the decimal mark.
    """
    grouped = [cell for cell in cells if is_ambiguous(cell)]
    if not grouped:
        return None
    hundreds = sum(re.fullmatch(r"[1-9]\d\d", cell) is not None for cell in cells)
    if hundreds >= _DOZENS or (hundreds and any(cell.endswith("0") for cell in grouped)):
        return other_mark(grouped[0])
    return None


def other_mark(grouped: str) -> str:
    """Return the decimal mark that goes with the thousands separator in a cell such as 1.234."""
    return "," if "." in grouped else "."


def _bare(cell: str) -> str:
    cell = _CURRENCY.sub("", cell.replace("−", "-").replace(",-", ",00").removeprefix("'"))
    negative = _NEGATIVE.fullmatch(cell) if cell.endswith((")", "-")) else None
    return f"-{negative[1] or negative[2]}" if negative else cell
