"""Share a run's results out over the municipalities. docs/places.md gives the method.

Nothing is simulated by municipality. Arrays are by year and by municipality of one province.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import expit, logit, ndtr, ndtri

from abm.accounts.indicators import Ledger, ratio
from abm.areas import main_operators, municipal_shares
from abm.scenario import Scenario
from gridspiral.core.arrays import Floats, Ints
from households.inputs.municipalities import HEATING_YEAR, municipalities, recorded_pv
from households.inputs.records import Stock

Totals = dict[str, Floats]
Record = Mapping[int, pd.Series]  # the share of homes that have something, as a year begins

# These are written only as means.
_TOTALS = ("grid_fees_eur", "on_grid_cost_eur", "energy_cost_eur", "income_share_total")
_FLOWS = ("import_kwh", "export_kwh", "gas_m3")
_AMOUNTS = ("pv_kwp", "gas_connected", "energy_poor", *_FLOWS, "equipment_cost_eur")
# A home has at most one of these, so each is placed among the homes that the earlier ones leave.
_HEATING = {
    "district_heat_homes": "district_pct",
    "heat_pump_homes": "all_electric_pct",
    "hybrid_homes": "hybrid_pct",
}
_TINY = 1e-12


def by_municipality(
    scenario: Scenario, stock: Stock, ledger: Ledger, own_fees: Mapping[str, Ledger]
) -> pd.DataFrame:
    """Return a row for each year and each municipality in the stock's provinces.

    `own_fees` has what each operator's own rates add to the ledger.
    """
    owners = [name for name in ledger if name.endswith("_homes")]
    counts = ["connected", "off_grid", "off_grid_in_groups", *owners]
    by_type = {name: ledger[name].sum(axis=3) for name in (*counts, *_AMOUNTS, *_TOTALS)}
    shares, tables = municipal_shares(stock), []
    table = municipalities().assign(operator=main_operators(scenario.dso))
    for province in dict.fromkeys(stock.province):
        types = np.array(stock.province) == province
        inside = (table["province"] == province).to_numpy()
        places, own_shares = table[inside], shares[types][..., inside]
        own = {name: total[:, types] for name, total in by_type.items()}
        totals = {name: np.tensordot(total, own_shares) for name, total in own.items()}
        for operator, corrections in own_fees.items():
            served = own_shares * (places["operator"] == operator).to_numpy()
            for name, extra_eur in corrections.items():
                totals[name] += np.tensordot(extra_eur[:, types].sum(axis=3), served)
        totals["energy_poor"] = _energy_poor(
            own, own_shares, stock.income_eur[types], places, scenario.spread.income
        )
        if scenario.options.recorded_start:
            totals |= _recorded_pv(totals, scenario.years, places)
            totals |= _recorded_heating(totals, scenario.years, places, scenario.options.groups)
        tables.append(_table(scenario.years, places, totals))
    return pd.concat(tables).sort_values(["year", "municipality"], ignore_index=True)


def pv_record(places: pd.DataFrame) -> Record:
    """Return the recorded shares of homes with PV. CBS counts as the year before ends."""
    homes = recorded_pv()[0].loc[places.index]
    return {year + 1: homes[year] / places["dwellings"] for year in homes}


def from_record(expected: Floats, homes: Floats, years: Ints, record: Record) -> Floats:
    """Place the province's `expected` count as recorded, and its change since then as expected.

    Each year sets out from the nearest record. Homes without the equipment then get it, or homes
    with it lose it, at the rate of the municipality's own mix of types.
    """
    recorded_years = np.array(list(record))
    nearest = recorded_years[np.abs(years[:, None] - recorded_years).argmin(axis=1)]
    then = np.clip(nearest - years[0], 0, len(years) - 1)
    share = np.clip(_share(expected, homes), _TINY, 1 - _TINY)
    before, total = share[then], expected.sum(axis=1)

    recorded = _filled(np.array([record[year] for year in nearest]), before, homes[then])
    start = _share(scaled_to(total[then], recorded, homes[then]), homes[then])
    grown, shrunk = 1 - (1 - start) * (1 - share) / (1 - before), start * share / before
    return scaled_to(total, np.where(share > before, grown, shrunk), homes)


def scaled_to(total: Floats, share: Floats, homes: Floats) -> Floats:
    """Return counts that add up to each year's total, by one factor on the odds of `share`.

    Unlike a factor on the counts, that never takes one above the number of homes.
    """
    log_odds = logit(np.clip(share, _TINY, 1 - _TINY))
    for step in 64 * 0.5 ** np.arange(48):  # bisection
        too_many = (homes * expit(log_odds)).sum(axis=1) > total
        log_odds += np.where(too_many, -step, step)[:, None]
    return homes * expit(log_odds) * (total > 0)[:, None]


def _filled(recorded: Floats, expected: Floats, homes: Floats) -> Floats:
    """Where a share is not recorded, let it stand to the expected one as in the other places."""
    known = ~np.isnan(recorded)
    level = _share(np.nansum(recorded * homes, axis=1), (expected * homes * known).sum(axis=1))
    return np.where(known, recorded, expected * level[:, None])


def _recorded_pv(expected: Totals, years: Ints, places: pd.DataFrame) -> Totals:
    homes = from_record(expected["pv_homes"], expected["connected"], years, pv_record(places))
    size_kwp = recorded_pv()[1].loc[places.index]
    kwp = homes * size_kwp.fillna(size_kwp.mean()).to_numpy()
    return {"pv_homes": homes, "pv_kwp": _in_proportion(expected["pv_kwp"], kwp)}


def _recorded_heating(expected: Totals, years: Ints, places: pd.DataFrame, groups: bool) -> Totals:
    # Unless there are groups, every home off the grid has a boiler.
    off_grid = expected["off_grid"]
    totals, free, free_pct = {}, expected["connected"] + off_grid * groups, 100.0
    for name, column in _HEATING.items():
        # CBS rounds to 0.1 %, and a zero could never grow.
        record = {HEATING_YEAR: places[column].clip(lower=0.05) / free_pct}
        totals[name] = from_record(expected[name], free, years, record)
        free, free_pct = np.maximum(free - totals[name], 0), free_pct - places[column].fillna(0)

    on_gas = free + totals["hybrid_homes"] + off_grid * (not groups)
    homes = expected["connected"] + off_grid
    in_province = expected["gas_connected"].sum(axis=1)
    totals["gas_connected"] = scaled_to(in_province, _share(on_gas, homes), homes)
    each_m3 = _share(expected["gas_m3"], expected["gas_connected"])
    return totals | {"gas_m3": _in_proportion(expected["gas_m3"], each_m3 * on_gas)}


def _energy_poor(
    by_type: Totals, shares: Floats, income_eur: Floats, places: pd.DataFrame, spread: float
) -> Floats:
    """Move each type's lognormal incomes to the municipality's recorded level, and count again."""
    of_type = by_type["connected"] + by_type["off_grid"]
    homes = of_type[..., None] * shares  # by year, type, tenure and municipality
    if not (spread and homes[0].any()):
        return np.tensordot(by_type["energy_poor"], shares)
    mix_eur = np.tensordot(income_eur, homes[0]) / homes[0].sum(axis=(0, 1))
    richer = np.log(places["income_eur"].to_numpy() / mix_eur)
    known = ~np.isnan(richer)
    richer = np.nan_to_num(richer - np.average(richer[known], weights=places["dwellings"][known]))
    line = ndtri(np.clip(_share(by_type["energy_poor"], of_type), 0, 1))
    poor = (homes * ndtr(line[..., None] - richer / spread)).sum(axis=(1, 2))
    everyone = homes.sum(axis=(1, 2))
    return scaled_to(by_type["energy_poor"].sum(axis=(1, 2)), _share(poor, everyone), everyone)


def _table(years: Ints, places: pd.DataFrame, totals: Totals) -> pd.DataFrame:
    connected = totals["connected"]
    everyone = connected + totals["off_grid"]
    names = {"municipality": places.index, **places[["name", "operator", "province"]]}
    labels = {name: np.tile(label, len(years)) for name, label in names.items()}
    figures = {name: total for name, total in totals.items() if name not in _TOTALS} | {
        "grid_fee_eur": ratio(totals["grid_fees_eur"], connected),
        "electricity_bill_eur": ratio(totals["on_grid_cost_eur"], connected),
        "energy_bill_eur": ratio(totals["energy_cost_eur"], everyone),
        "energy_poor_share": ratio(totals["energy_poor"], everyone),
        "income_share_total": ratio(totals["income_share_total"], everyone),
        "mean_import_kwh": ratio(totals["import_kwh"], connected),
        "mean_export_kwh": ratio(totals["export_kwh"], connected),
        "mean_gas_m3": ratio(totals["gas_m3"], everyone),
    }
    columns = {name: figure.ravel() for name, figure in figures.items()}
    return pd.DataFrame({"year": np.repeat(years, len(places))} | labels | columns)


def _in_proportion(amounts: Floats, weights: Floats) -> Floats:
    """Share each year's sum of the amounts out anew."""
    return weights * _share(amounts.sum(axis=1), weights.sum(axis=1))[:, None]


def _share(part: Floats, whole: Floats) -> Floats:
    return np.nan_to_num(ratio(part, whole))
