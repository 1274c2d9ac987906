"""Read the housing stock: a row for each type of household."""

import re
from pathlib import Path

import numpy as np

from gridspiral.core.arrays import Flags, Floats
from gridspiral.core.errors import InputError
from households.inputs.provinces import is_province, province_code
from households.inputs.records import Stock
from households.inputs.tables import Table, list_some, read_table
from households.inputs.tables.numerals import is_quantity
from households.inputs.text import without_folder

_HOUSEHOLDS = ("owners", "renters")
_INCOMES = ("owner_income_eur", "renter_income_eur")
_REQUIRED = ("dwelling", "province", "consumption_kwh", "roof_m2", *_HOUSEHOLDS, *_INCOMES)
_GAS = "gas_m3"
_LARGEST = 1e9  # above any count, income or consumption
_LOW_CONSUMPTION_KWH = 100


def read_stock(path: Path) -> Stock:
    """Read a table with the columns of the built-in `housing_stock.csv`, and optionally gas_m3."""
    table = read_table(path, expected=_REQUIRED)
    _check_columns(table)
    large = [table.require(name) for name in ("consumption_kwh", *_INCOMES)]
    table = _rows_of_types(table).with_large_numbers(large)
    notes = list(table.notes)

    households = np.column_stack([_amounts(table, name) for name in _HOUSEHOLDS])
    consumption_kwh = _amounts(table, "consumption_kwh")
    void = (np.nan_to_num(households).sum(axis=1) == 0) & ~(consumption_kwh > 0)
    if void.any():
        lines = list_some([*table.lines[void]])
        notes.append(f"{path}: left out line {lines}, with no households and no consumption.")
        table = table.take(np.flatnonzero(~void))
        households, consumption_kwh = households[~void], consumption_kwh[~void]
    for name, counts in zip(_HOUSEHOLDS, households.T, strict=True):
        _refuse(table, name, np.isnan(counts), "is no count. Write 0 if there are none.")
    if households.sum() < 1:
        raise InputError(f"{path} has no households. Give at least one owner or renter.")
    _refuse(table, "consumption_kwh", ~(consumption_kwh > 0), "must be a number above 0.")
    if (low := consumption_kwh < _LOW_CONSUMPTION_KWH).any():
        notes.append(
            f"{table.where(int(low.argmax()))}: {consumption_kwh[low][0]:g} kWh a year is very "
            "little for a home. Check the unit and the decimal mark."
        )

    dwelling, province = _types(table)
    occupied = households.sum(axis=1) > 0
    return Stock(
        dwelling=dwelling,
        province=province,
        consumption_kwh=consumption_kwh,
        roof_m2=_needed_amounts(table, "roof_m2", occupied),
        households=households,
        income_eur=_incomes(table, households),
        gas_m3=_needed_amounts(table, _GAS, occupied) if _has_gas(table) else None,
        notes=without_folder(notes, path),
    )


def _check_columns(table: Table) -> None:
    found = {name: table.find(name) for name in _REQUIRED}
    if absent := [name for name, column in found.items() if column is None]:
        others = [c for c in range(len(table.names)) if c not in found.values() and table.names[c]]
        instead = f" It does have {table.list_names(others)}." if others else ""
        raise InputError(
            f"{table.source} has no column {', '.join(map(repr, absent))}.{instead} "
            f"A housing stock needs a header with {', '.join(_REQUIRED)}."
        )


def _has_gas(table: Table) -> bool:
    column = table.find(_GAS)
    return column is not None and bool(table.sample(column))


def _rows_of_types(table: Table) -> Table:
    """Drop the rows of units, headings and notes, and totals without a label at the end."""
    dwelling, province = (table.texts(table.require(name)) for name in _REQUIRED[:2])
    numbers = zip(*(table.texts(table.require(name)) for name in _REQUIRED[2:]), strict=True)
    rows = [
        row
        for row, cells in enumerate(numbers)
        if is_province(province[row]) or any(map(is_quantity, cells))
    ]
    while len(rows) > 1 and not dwelling[rows[-1]] and not province[rows[-1]]:
        rows.pop()
    return table.take(np.array(rows, dtype=np.int64))


def _types(table: Table) -> tuple[tuple[str, ...], tuple[str, ...]]:
    dwellings = [_printable(name) for name in table.texts(table.require("dwelling"))]
    _refuse(table, "dwelling", np.array([not name for name in dwellings]), "is no name. Give one.")
    column = table.require("province")
    rows: dict[tuple[str, str], int] = {}
    provinces = []
    for row, (dwelling, text) in enumerate(zip(dwellings, table.texts(column), strict=True)):
        try:
            provinces.append(province_code(text))
        except InputError as error:
            raise InputError(f"{table.where(row, column)}: {error}") from None
        first = rows.setdefault((dwelling.casefold(), provinces[-1]), row)
        if first != row:
            raise InputError(
                f"{table.where(row)}: '{dwelling}' in {provinces[-1]} is a duplicate of line "
                f"{table.lines[first]}. Merge the two rows, or rename one."
            )
    return tuple(dwellings), tuple(provinces)


def _printable(label: str) -> str:
    """Keep a label on one line, and keep control codes out of terminals and spreadsheets."""
    return " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", label).split())


def _incomes(table: Table, households: Floats) -> Floats:
    income_eur = np.column_stack([_amounts(table, name) for name in _INCOMES])
    given = income_eur > 0
    for tenure, name in enumerate(_INCOMES):
        lacking = (households[:, tenure] > 0) & ~given[:, tenure]
        _refuse(table, name, lacking, f"must be above 0, as there are {_HOUSEHOLDS[tenure]}.")
    # No one earns the placeholder. It only keeps divisions by income finite.
    return np.where(given, income_eur, income_eur[given].mean())


def _needed_amounts(table: Table, name: str, occupied: Flags) -> Floats:
    amounts = _amounts(table, name)
    _refuse(table, name, np.isnan(amounts) & occupied, "is no amount. Write 0 if there is none.")
    return np.nan_to_num(amounts)


def _amounts(table: Table, name: str) -> Floats:
    amounts = table.numbers(table.require(name))
    _refuse(table, name, amounts < 0, "is negative. Give 0 or more.")
    _refuse(table, name, amounts > _LARGEST, "is too large to be true. Check its unit.")
    return amounts


def _refuse(table: Table, name: str, wrong: Flags, problem: str) -> None:
    table.refuse(table.require(name), wrong, problem)
