"""The thesis's 192 types, brought up to the record. `data/README.md` gives the assumptions.

Arrays have the axes age, kind and province, or the last ones of these. A corner house, at the
end of a row, is a row house here. CBS gives it a kind of its own.
"""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from gridspiral.core.arrays import Floats
from households.inputs import builtin, dutch_record
from households.inputs.provinces import PROVINCES
from households.inputs.records import Stock
from households.inputs.stock import read_stock

COUNT_YEAR = 2025  # on 1 January
ELECTRICITY_YEAR = 2022  # later years are predicted, so they stay out
GAS_YEAR = 2017

# How often each kind has district heat, against the others in its province.
DISTRICT_HEAT_WEIGHTS = {"F": 1.0, "R": 0.55, "S": 0.3, "D": 0.12}
_HYBRID_GAS_SHARE = 0.4  # of what a boiler alone burns
_OWN_USE_KWH_PER_KWP = 270  # 30 % of a yield of 900 kWh
_HEAT_PUMP_KWH = 2500  # the mean of hybrids and of all-electric homes, most of which are new
_HOME_CHARGING_KWH = 250_000 * 0.65 * 2900  # battery cars as 2022 began, with a charger, its use

_SHAPE = (4, 4, len(PROVINCES))  # the order of the thesis's rows
_FLAT, _ROW, _SEMI = 0, 1, 2
_PBL_KINDS = ("apartment", "mid_terrace", "corner_or_semi", "detached")
_PBL_BANDS = ("to 1964", "1965-1984", "1985-2004", "from 2005")
# The share of each band's years (columns) that lies in each age class (rows).
BANDS_IN_CLASSES = np.array([[1, 0, 0, 0], [0, 0.5, 0, 0], [0, 0.5, 0.35, 0], [0, 0, 0.65, 1]])
_CORNER_SHARE = 0.25  # of row houses


@cache
def todays_stock() -> Stock:
    """Return the homes of 2025, with the incomes of 2024.

    `consumption_kwh` is the use of 2022, without heat pumps and cars and before own PV.
    `gas_m3` is what a home with a boiler burned in 2017.
    """
    thesis = read_stock(builtin.STOCK_FILE)
    thesis_homes = thesis.households.sum(axis=1).reshape(_SHAPE)
    banded, heat_gj = _listed_by_pbl(thesis_homes)
    listed = _in_classes(banded)
    households = _by_tenure(_with_new_homes(listed, newest=banded[-1]), thesis)
    return replace(
        thesis,
        counts_everyone=True,
        households=households.reshape(-1, 2),
        income_eur=_incomes_eur(households, thesis).reshape(-1, 2),
        consumption_kwh=_consumption_kwh(listed, thesis).ravel(),
        gas_m3=_boiler_gas_m3(listed, _in_classes(banded * heat_gj) / listed).ravel(),
    )


def _listed_by_pbl(thesis_homes: Floats) -> tuple[Floats, Floats]:
    """Return the homes that PBL lists and the space heat of each, in its bands and our kinds.

    PBL counts corner houses with the semi-detached ones. So many go to the rows that the two
    kinds stand to each other as in the thesis, in each province.
    """
    table = pd.read_csv(builtin.DATA / "dwellings_by_age.csv", index_col=[0, 1, 2])
    table = table.reindex(pd.MultiIndex.from_product([_PBL_BANDS, _PBL_KINDS, PROVINCES]))
    homes, heat_gj = table[["dwellings", "space_heat_gj"]].to_numpy(float).T.reshape(2, *_SHAPE)

    by_kind, in_thesis = homes.sum(axis=0), thesis_homes.sum(axis=0)
    semi_share = in_thesis[_SEMI] / (in_thesis[_ROW] + in_thesis[_SEMI])
    staying = semi_share * (by_kind[_ROW] + by_kind[_SEMI]) / by_kind[_SEMI]

    def regrouped(total: Floats) -> Floats:
        moved = np.zeros(_SHAPE)
        moved[:, _ROW] = (1 - staying) * total[:, _SEMI]
        moved[:, _SEMI] = -moved[:, _ROW]
        return total + moved

    return regrouped(homes), regrouped(homes * heat_gj) / regrouped(homes)


def _in_classes(by_band: Floats) -> Floats:
    return np.tensordot(BANDS_IN_CLASSES, by_band, axes=1)


def _with_new_homes(listed: Floats, newest: Floats) -> Floats:
    """Fill each province up to its count, with homes of class 4 and of the newest band's kinds."""
    counted = _provinces("dwellings")
    counted = counted * dutch_record.dwellings()[COUNT_YEAR] / counted.sum()
    homes = listed.copy()
    homes[-1] += (counted - listed.sum(axis=(0, 1))) * newest / newest.sum(axis=0)
    return homes


def _by_tenure(homes: Floats, thesis: Stock) -> Floats:
    """Add an axis of owners and renters: the thesis's odds, times one factor for each province."""
    owners, renters = thesis.households.T.reshape(2, *_SHAPE)
    wanted = _provinces("owned_pct") / 100

    def owned(odds_factor: Floats) -> Floats:
        return odds_factor * owners / (odds_factor * owners + renters)

    def excess(odds_factor: Floats) -> Floats:
        return np.average(owned(odds_factor), axis=(0, 1), weights=homes) - wanted

    from scipy.optimize import newton  # slow to import, and the thesis's stock needs none

    factor = newton(excess, np.ones(len(PROVINCES)))
    return np.stack([homes * owned(factor), homes * (1 - owned(factor))], axis=-1)


def _incomes_eur(households: Floats, thesis: Stock) -> Floats:
    """Scale the thesis's incomes to each province's mean."""
    income_eur = thesis.income_eur.reshape(households.shape)
    mean_eur = np.average(income_eur, axis=(0, 1, 3), weights=households)
    return income_eur * (_provinces("income_eur") / mean_eur)[:, None]


def _consumption_kwh(homes: Floats, thesis: Stock) -> Floats:
    """Return imports plus own PV, less heat pumps and cars, spread over ages as in the thesis.

    The equipment is that of the start of the year, with which the model runs a year.
    """
    year, by_kind = ELECTRICITY_YEAR, homes.sum(axis=0)
    by_kind = by_kind * dutch_record.dwellings()[year] / by_kind.sum()
    imports_kwh = _cbs_means("electricity_use_by_dwelling.csv", "delivered_kwh", year)
    exports_kwh = imports_kwh - _cbs_means("electricity_use_by_dwelling.csv", "net_kwh", year)
    province_kwh = _in_year(dutch_record.energy_use()["delivered_kwh"], year)
    imports_kwh = _scaled(imports_kwh, by_kind, province_kwh)

    # PV goes to the kinds as their exports do, and heat pumps' use as their gas does.
    kwp_per_home = _in_year(dutch_record.pv()["capacity_kwp"], year - 1) / by_kind.sum(axis=0)
    own_pv_kwh = _scaled(exports_kwh, by_kind, _OWN_USE_KWH_PER_KWP * kwp_per_home)

    heating = dutch_record.heating()
    pump_share = _in_year(heating["hybrid"] + heating["all_electric"], year)
    pump_share = pump_share * dutch_record.heat_pumps()[year - 1] / (pump_share * by_kind).sum()
    pumps_kwh = _scaled(_cbs_gas_m3(), by_kind, _HEAT_PUMP_KWH * pump_share)

    is_house = np.arange(len(by_kind))[:, None] != _FLAT
    cars_kwh = is_house * _HOME_CHARGING_KWH / (is_house * by_kind).sum()

    use_kwh = imports_kwh + own_pv_kwh - pumps_kwh - cars_kwh
    return _scaled(thesis.consumption_kwh.reshape(_SHAPE), homes, use_kwh)


def _boiler_gas_m3(homes: Floats, space_heat_gj: Floats) -> Floats:
    """Put CBS's gas in the homes that burn it, and spread it over ages as PBL's heat."""
    year, by_kind, heating = GAS_YEAR, homes.sum(axis=0), dutch_record.heating()
    mean_m3 = _scaled(_cbs_gas_m3(), by_kind, _in_year(dutch_record.energy_use()["gas_m3"], year))

    weights = np.array(list(DISTRICT_HEAT_WEIGHTS.values()))[:, None] * np.ones_like(by_kind)
    district = _scaled(weights, by_kind, _in_year(heating["district"], year))
    electric = _in_year(heating["all_electric"] + (1 - _HYBRID_GAS_SHARE) * heating["hybrid"], year)
    boiler_m3 = mean_m3 / (1 - district - electric)

    hot_water_m3 = builtin.coefficients("heat")["hot_water_share"] * boiler_m3
    return hot_water_m3 + _scaled(space_heat_gj, homes, boiler_m3 - hot_water_m3)


def _scaled(ratios: Floats, homes: Floats, mean: Floats) -> Floats:
    """Keep the ratios along the first axis, and give them this mean over the homes."""
    return ratios * mean / np.average(ratios, axis=0, weights=homes)


def _cbs_gas_m3() -> Floats:
    return _cbs_means("gas_use_by_dwelling.csv", "gas_m3", GAS_YEAR)


def _cbs_means(file: str, column: str, year: int) -> Floats:
    """Return CBS's means over all homes, by our kinds and province."""
    table = pd.read_csv(builtin.DATA / file, index_col=["year", "dwelling_type", "province"])
    of = table[column].loc[year].unstack("dwelling_type").loc[list(PROVINCES)]
    row = (1 - _CORNER_SHARE) * of["mid_terrace"] + _CORNER_SHARE * of["corner"]
    return np.array([of["apartment"], row, of["semi_detached"], of["detached"]])


def _provinces(column: str) -> Floats:
    table = pd.read_csv(builtin.DATA / "province_homes.csv", index_col="province")
    return table.loc[list(PROVINCES), column].to_numpy(float)


def _in_year(record: pd.Series, year: int) -> Floats:
    return record.loc[year].loc[list(PROVINCES)].to_numpy(float)
