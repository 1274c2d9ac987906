"""The paper's conclusions, each tested against one country's fronts."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.reports.tables import Table
from experiments.studies.prosumer.countries import NAMES
from experiments.studies.prosumer.fronts import TARIFFS, Fronts, cheapest_front, pick
from experiments.studies.prosumer.objectives import CO2, COST, INVESTMENT
from experiments.studies.prosumer.search import pareto_rows

_TIE = 0.05  # kg/m² or €/m²: a difference that the report's rounding would hide


class Verdict(NamedTuple):
    """Whether a conclusion holds, or None if these settings cannot test it, and why."""

    holds: bool | None
    reason: str


def heat_export_is_cleanest(country: Fronts) -> Verdict:
    """Under both tariffs, the heat pump that exports reaches less CO₂ than any other supply."""
    holds = True
    for net_metering in TARIFFS:
        fronts = pick(country.cost, net_metering=net_metering)
        (exporter,) = pick(fronts, heat_export=True)
        rival = min(pick(fronts, heat_export=False), key=lambda front: front.cleanest[CO2])
        holds &= exporter.cleanest[CO2] < rival.cleanest[CO2] - _TIE
    return Verdict(
        bool(holds),
        f"The exporting heat pump reaches {exporter.cleanest[CO2]:.1f} kg/m², by sending out "
        f"{exporter.cleanest['heat_export_kwh']:,.0f} kWh of heat. The best other supply, the "
        f"{rival.supply.label}, reaches {rival.cleanest[CO2]:.1f}.",
    )


def net_metering_pays(country: Fronts) -> Verdict:
    """The lowest ΔLCC of all supplies is lower with net metering."""
    netted, plain = (front.cheapest for front in country.winners())
    netted_kwh = min(netted["import_kwh"], netted["export_kwh"])
    return Verdict(
        bool(netted[COST] < plain[COST] - _TIE),
        f"The best ΔLCC is {netted[COST]:.1f} €/m² with net metering, which credits "
        f"{netted_kwh:,.0f} kWh a year at the retail price, and {plain[COST]:.1f} without.",
    )


def pv_comes_before_wind(country: Fronts) -> Verdict:
    """From the cheap end of each cost front, PV reaches half its limit before wind does."""
    fronts = country.cost
    settings, search = fronts[0].settings, fronts[0].settings.search
    if search.max_pv_kwp == 0 or search.max_wind_kw == 0:
        return Verdict(None, "The search leaves out PV or wind.")

    def halfway(sizes: pd.Series, limit: float) -> int:
        return int(np.argmax(np.r_[sizes >= limit / 2, True]))

    ahead = sum(
        halfway(front.designs["pv_kwp"], search.max_pv_kwp)
        < halfway(front.designs["wind_kw"], search.max_wind_kw)
        for front in fronts
    )
    site = fronts[0].simulator.sites[fronts[0].supply.country]
    cheapest = pd.DataFrame([front.cheapest for front in fronts])
    return Verdict(
        ahead == len(fronts),
        f"From the cheap end, PV reaches half its limit before wind on {ahead} of {len(fronts)} "
        f"fronts. Their cheapest designs average {cheapest['pv_kwp'].mean():.1f} kWp of PV and "
        f"{cheapest['wind_kw'].mean():.1f} kW of wind. A kW yields "
        f"{site.pv_kwh_per_kwp:,.0f} kWh a year as PV, for "
        f"€{settings.pv.eur_per_kwp:,.0f}, and {site.wind_kwh_per_kw:,.0f} kWh as wind, "
        f"for €{settings.wind.large_eur_per_kw:,.0f} in a large turbine.",
    )


def boilers_win_at_low_investment(country: Fronts) -> Verdict:
    """The joint front of CO₂ and investment starts with the boiler."""
    fronts = country.investment
    designs = pd.concat(front.designs.assign(supply=number) for number, front in enumerate(fronts))
    joint = designs.iloc[pareto_rows(designs[[CO2, INVESTMENT]].to_numpy())]
    first = fronts[joint["supply"].iloc[0]].supply
    others = joint[joint["supply"] != joint["supply"].iloc[0]]
    reason = (
        f"The {first.label} gives the least CO₂ for every budget from "
        f"€{joint[INVESTMENT].iloc[0]:,.0f}"
    )
    if len(others):
        successor = fronts[others["supply"].iloc[0]].supply
        reason += f" to €{others[INVESTMENT].iloc[0]:,.0f}, where the {successor.label} takes over"
    return Verdict(first.is_boiler, f"{reason}.")


def heat_pumps_are_cheapest(country: Fronts) -> Verdict:
    """Under both tariffs, a heat pump has the lowest ΔLCC."""
    holds, reasons = True, []
    for net_metering in TARIFFS:
        fronts = pick(country.cost, net_metering=net_metering)
        (boiler,) = (front for front in fronts if front.supply.is_boiler)
        pump = cheapest_front(front for front in fronts if front is not boiler)
        holds &= pump.cheapest[COST] < boiler.cheapest[COST]
        extra_eur = pump.cheapest[INVESTMENT] - boiler.cheapest[INVESTMENT]
        reasons.append(
            f"{pump.rule.capitalize()}, the best heat pump reaches {pump.cheapest[COST]:.1f} "
            f"€/m² and the boiler {boiler.cheapest[COST]:.1f}, whose investment is "
            f"€{abs(extra_eur):,.0f} {'lower' if extra_eur > 0 else 'higher'}."
        )
    return Verdict(bool(holds), " ".join(reasons))


def tariff_keeps_the_winner(country: Fronts) -> Verdict:
    """The same supply has the lowest ΔLCC with and without net metering."""
    netted, plain = (front.supply for front in country.winners())
    if netted == plain:
        return Verdict(True, f"The {netted.label} is cheapest under both tariffs.")
    return Verdict(
        False, f"The {netted.label} is cheapest with net metering, and the {plain.label} without."
    )


def heat_export_stays_cheapest(country: Fronts) -> Verdict | None:
    """The exporting heat pump has the lowest ΔLCC in every uncertainty case."""
    fronts = country.uncertainty
    names = dict.fromkeys(front.name for front in fronts)
    winners = {name: cheapest_front(pick(fronts, name=name)).supply for name in names}
    if not winners:
        return None
    lost = [f"At {name}, the {s.label} wins." for name, s in winners.items() if not s.heat_export]
    reason = f"It is cheapest in {len(winners) - len(lost)} of {len(winners)} cases."
    return Verdict(not lost, " ".join([reason, *lost]))


def larger_roof_pays(country: Fronts) -> Verdict:
    """Under both tariffs, room for more PV lowers the lowest ΔLCC."""
    holds, reasons = True, []
    for large in country.large_pv:
        usual = country.base_of(large)
        if large.settings.search.max_pv_kwp <= usual.settings.search.max_pv_kwp:
            return Verdict(None, "cases.large_pv_kwp is not above search.max_pv_kwp.")
        holds &= large.cheapest[COST] < usual.cheapest[COST] - _TIE
        reasons.append(
            f"{large.rule.capitalize()}, the cheapest design has {large.cheapest['pv_kwp']:.1f} "
            f"kWp and {large.cheapest[COST]:.1f} €/m², against {usual.cheapest['pv_kwp']:.1f} kWp "
            f"and {usual.cheapest[COST]:.1f}."
        )
    return Verdict(bool(holds), " ".join(reasons))


Test = Callable[[Fronts], Verdict | None]
MAIN: dict[str, Test] = {
    "Heat export gives the lowest CO₂": heat_export_is_cleanest,
    "Net metering lowers the best ΔLCC": net_metering_pays,
    "PV comes before wind": pv_comes_before_wind,
    "Boilers win at low investment": boilers_win_at_low_investment,
}
FURTHER: dict[str, Test] = {
    "A heat pump has the lowest ΔLCC": heat_pumps_are_cheapest,
    "Net metering does not change the winner": tariff_keeps_the_winner,
    "Heat export is cheapest at other prices too": heat_export_stays_cheapest,
    "A larger roof lowers the best ΔLCC": larger_roof_pays,
}
CONFIRMED = "confirmed"
_WORDS = {True: CONFIRMED, False: "not confirmed", None: "not tested"}


def verdicts(title: str, tests: dict[str, Test], fronts: Fronts) -> Table:
    """Test each conclusion in each country for which the paper draws it."""
    rows = [
        (claim, code, _WORDS[verdict.holds], verdict.reason)
        for claim, test in tests.items()
        for code in NAMES
        if (verdict := test(fronts.of(code))) is not None
    ]
    return Table(title, pd.DataFrame(rows, columns=["Finding", "Country", "Verdict", "Reason"]))
