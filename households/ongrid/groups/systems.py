"""The best system of a group, for every type and year. Figures are for one member.

Sizing all of them would take minutes. So a few *anchors* are sized in every fourth year, and other
types and years are interpolated.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from gridspiral.core.arrays import Floats, Ints, knot_weights
from households.finance import annuity_factor
from households.inputs.assemble import Inputs
from households.offgrid.anchors import anchors_of
from households.offgrid.group import GENERATOR, GroupOptimiser, plants
from households.offgrid.settings import OffGridSettings, boiler_m3
from households.ongrid.groups.loads import GroupLoads
from households.ongrid.settings import HomeSettings
from households.ongrid.states import Equipment

Figures = dict[str, Floats]  # each by type and year

_YEARS_APART = 4
# The settings on which sizes depend: whole tables, and part of `groups`.
_TABLES = (*OffGridSettings.model_fields, "options", "heat_pump", "hybrid", "cars")
_SIZED_BY = {**dict.fromkeys(_TABLES, True), "groups": {"sizes", "interpolate", "generator"}}
# Of the figures of `BestSystems` and those added here, these do not grow with use.
_FIXED = ("near_peak_hours", "loss_of_load_hours", "fixed_eur", "fixed_yearly_eur", "has_spare")


def group_systems(
    settings: HomeSettings, inputs: Inputs, homes: int, fitting: Equipment, gas_share: float
) -> Figures:
    """Return the cheapest system with its network. `gas_share` is what is left to the boilers.

    Prices come in two parts: members share the fixed one equally, and the other by their use.
    """
    sizer = sizer_of(settings.model_dump_json(include=_SIZED_BY), inputs)  # type: ignore[arg-type]
    best: Figures = {}
    for plant in plants(settings, homes, has_boiler=gas_share > 0):
        own = sizer.sized(plant, homes, fitting, gas_share)
        sells_heat = plant != GENERATOR and settings.chp.sells_heat
        network = [settings.groups.network_eur(homes, x, sells_heat) for x in inputs.stock.dwelling]
        once_eur, yearly_eur = np.transpose(network)[..., None]
        own["fixed_eur"] = own["fixed_eur"] + once_eur
        own["fixed_yearly_eur"] = own["fixed_yearly_eur"] + once_eur / sizer.annuity + yearly_eur
        own["is_generator"] = np.full(once_eur.shape, float(plant == GENERATOR))
        own["yearly_eur"] = own["variable_yearly_eur"] + own["fixed_yearly_eur"]
        best = best or own
        cheaper = (own["yearly_eur"] < best["yearly_eur"]) | np.isnan(best["yearly_eur"])
        best = {name: np.where(cheaper, own[name], best[name]) for name in own}
    return best


class _SomeYears(HomeSettings):
    @property
    def years(self) -> Ints:
        return np.union1d(super().years[::_YEARS_APART], self.end_year)


class _Sizer:
    """Sizes the anchors, and remembers them, so that another price of wire simulates nothing."""

    def __init__(self, settings: HomeSettings, inputs: Inputs) -> None:
        self._settings, self._inputs = settings, inputs
        self._loads, self._known = GroupLoads(settings, inputs), dict[object, Figures]()
        finance = settings.finance
        self.annuity = annuity_factor(finance.discount_rate, finance.horizon_years)
        self._sampled, self._anchors = settings, np.arange(len(inputs.stock))
        self._by_type = np.eye(len(inputs.stock))
        if settings.groups.interpolate:
            self._sampled = _SomeYears.model_construct(**dict(settings))
            # Without a plant, a system may not exist at all, and nothing lies between the two.
            smooth = settings.chp.enabled
            self._anchors, self._by_type = anchors_of(inputs.stock, self._loads.profiles, smooth)
        self._by_year = knot_weights(settings.years, self._sampled.years).T

    def sized(self, plant: str, homes: int, fitting: Equipment, gas_share: float) -> Figures:
        """Return the best system with this plant, without the network."""
        annual_kwh = self._loads.annual_kwh(fitting)
        key = plant, homes, self._loads.using(fitting), gas_share * (plant != GENERATOR)
        if key not in self._known:
            self._known[key] = self._size(plant, homes, fitting, gas_share, annual_kwh)
        return {
            name: self._interpolated(x) * (1 if name in _FIXED else annual_kwh)
            for name, x in self._known[key].items()
        }

    def _size(
        self, plant: str, homes: int, fitting: Equipment, gas_share: float, annual_kwh: Floats
    ) -> Figures:
        """Return the anchors' figures; for each kWh of use, unless they are fixed."""
        settings, stock = self._sampled, self._inputs.stock.take(self._anchors)
        stock = replace(stock, gas_m3=gas_share * boiler_m3(stock))
        use_kwh = annual_kwh[np.ix_(self._anchors, settings.years - settings.start_year)]
        profiles = self._loads.shapes(fitting, homes, self._anchors)
        generator = settings.groups.generator
        optimiser = GroupOptimiser(settings, generator, plant, homes, stock, profiles, use_kwh)
        systems = optimiser.best()
        figures, (fixed_eur, fixed_yearly_eur) = dict(vars(systems)), optimiser.fixed_eur(systems)
        figures |= {
            "fixed_eur": fixed_eur,
            "fixed_yearly_eur": fixed_yearly_eur,
            "variable_eur": figures.pop("investment_eur") - fixed_eur,
            "variable_yearly_eur": figures.pop("lcoe_eur_per_kwh") * use_kwh - fixed_yearly_eur,
            "has_spare": optimiser.has_spare,
        }
        return {name: x if name in _FIXED else x / use_kwh for name, x in figures.items()}

    def _interpolated(self, figure: Floats) -> Floats:
        """Return a figure for all types and years. It is NaN where it would draw on a NaN."""
        lacking = np.abs(self._by_type) @ np.isnan(figure) @ self._by_year > 0
        known = self._by_type @ np.nan_to_num(figure) @ self._by_year
        return np.where(lacking, np.nan, np.maximum(known, min(np.nan_to_num(figure).min(), 0)))


@lru_cache(maxsize=2)
def sizer_of(key: str, inputs: Inputs) -> _Sizer:
    """Return the sizer for the settings that this JSON text holds."""
    return _Sizer(HomeSettings.model_validate_json(key), inputs)
