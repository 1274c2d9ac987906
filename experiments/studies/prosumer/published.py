"""Our figures beside those of the paper."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from experiments.reports.tables import Table
from experiments.studies.comparison import Comparison, comparison_table
from experiments.studies.prosumer.countries import NAMES
from experiments.studies.prosumer.findings import MAIN, verdicts
from experiments.studies.prosumer.fronts import Front, all_fronts, pick
from experiments.studies.prosumer.objectives import CO2, COST, co2_kg
from experiments.studies.prosumer.settings import Inputs, Search, StudySettings
from experiments.studies.prosumer.sites import PRICE_YEAR, STEP_H
from experiments.studies.prosumer.systems import SUPPLIES, Simulator, Supply, totals_of
from households.heat.tank import Tank
from households.prosumer import Conditions


class Optimum(NamedTuple):
    """A published cheapest design, per m². The text does not give the CO₂ of each."""

    delta_lcc_eur: float
    co2_kg: float | None
    note: str = ""


_NL, _FI = SUPPLIES["NL"], SUPPLIES["FI"]
# By heat supply and net metering, from sections 4.1, 4.2 and 5.
OPTIMA = {
    (_NL.exporter, True): Optimum(-69.7, -41.1, "Its own exhaustive search found −84.1"),
    (_NL.exporter, False): Optimum(-4.0, None),
    (_NL.heat_pump, True): Optimum(-17.5, -26.6),
    (_NL.heat_pump, False): Optimum(71.1, -15.2),
    (_FI.exporter, True): Optimum(-65.6, None),
    (_FI.exporter, False): Optimum(-24.5, 8.9 - 20.2),
    (_FI.heat_pump, True): Optimum(-84.2, None),
    (_FI.heat_pump, False): Optimum(-46.5, 8.9),
}
_OFFSETS_KG = {"NL": (0.540, 0.969), "FI": (0.173, 0.857)}  # as electricity, as heat
_HEAT_EXPORT_EUR_PER_MWH = {"NL": 34, "FI": 38}
_PV_KWH_PER_KWP = {"NL": 1111, "FI": 907}
# The abstract gives the exporter's saving under the country's own tariff as a share too.
_REFERENCE_LCC_EUR_PER_M2 = {"NL": (True, 69.7 / 0.22), "FI": (False, 24.5 / 0.08)}
_MEASURED = {
    "weather_nl": "knmi/uurgeg_260_2011-2020.zip",
    "weather_fi": "weather/Vantaa-TRY2020.csv",
}


def offset_kg_per_kwh(settings: StudySettings, supply: Supply, air_c: float) -> float:
    """Return the CO₂ that a surplus kWh saves, by running one step with and without it."""
    surplus_kw = 0.01  # little enough for any heat pump to take
    idle = Conditions(*np.zeros((len(Conditions._fields), 1)))
    sunny = idle._replace(pv_kw_per_kwp=np.ones(1), air_c=np.full(1, float(air_c)))
    without_losses = settings.model_copy(update={"tank": Tank(loss_w_per_k=0)})
    designs = np.array([[0, 0, 0, 0, 0], [surplus_kw, 0, 0, 0, 0]])
    totals = totals_of(without_losses, supply, sunny, designs)
    before, after = co2_kg(settings, supply, {str(k): v.to_numpy() for k, v in totals.items()})
    return float(before - after) / (surplus_kw * STEP_H)


def hand_checks(simulator: Simulator) -> Table:
    """Compare the figures that need no search."""
    rows = [row for code in NAMES for row in _hand_checks(simulator, code)]
    caption = "The paper cuts the Finnish offset of 857.5 g short to 857."
    return comparison_table("Prosumers: figures to check by hand", rows, caption)


def _hand_checks(simulator: Simulator, code: str) -> Iterator[Comparison]:
    settings, supplies = simulator.settings, SUPPLIES[code]
    country, air_c = settings.country(code), simulator.sites[code].conditions.air_c.mean()
    for form, supply, published in zip(
        ("electricity", "heat"), supplies[:2], _OFFSETS_KG[code], strict=True
    ):
        ours_g = round(1000 * offset_kg_per_kwh(settings, supply, air_c), 1)
        yield Comparison(
            f"{code}: CO₂ saved by a kWh exported as {form} (g)", 1000 * published, ours_g
        )
    heat_price = 1000 * country.heat_export_share * country.heat_eur_per_kwh
    yield Comparison(
        f"{code}: price of exported heat (€/MWh)", _HEAT_EXPORT_EUR_PER_MWH[code], heat_price
    )
    yield _pv_yield(simulator, code)
    net_metering, published = _REFERENCE_LCC_EUR_PER_M2[code]
    reference = Front(simulator, supplies.exporter, net_metering).reference_cost
    yield Comparison(
        f"{code}: life-cycle cost of the reference case (€/m²)",
        published,
        reference.total_eur.item() / country.area_m2,
        "From the abstract's percentage. It gives no fixed fees, and we count none",
    )


def _pv_yield(simulator: Simulator, code: str) -> Comparison:
    losses = simulator.settings.country(code).pv_losses
    return Comparison(
        f"{code}: PV yield (kWh/kWp)",
        _PV_KWH_PER_KWP[code],
        simulator.sites[code].pv_kwh_per_kwp,
        f"With losses of {100 * losses:g} %. The default is inferred, so this is a weak check",
    )


def optima(fronts: list[Front]) -> Table:
    """Compare the cheap ends of the cost fronts."""
    rows = []
    for (supply, net_metering), published in OPTIMA.items():
        (front,) = pick(fronts, supply=supply, net_metering=net_metering)
        name, ours = f"{supply.country}: {supply.label}, {front.rule}", front.cheapest
        rows.append(
            Comparison(f"{name}: ΔLCC (€/m²)", published.delta_lcc_eur, ours[COST], published.note)
        )
        if published.co2_kg is not None:
            rows.append(Comparison(f"{name}: CO₂ (kg/m²)", published.co2_kg, ours[CO2]))
    return comparison_table(
        "Prosumers: the cheapest designs",
        rows,
        "At the default settings our costs are lower. The paper's search stopped short of the "
        "cheapest design, which explains €14/m² in the one case that it checked. The rest cannot "
        "be traced, since it prints no connection costs (we count none), no inverter or Finnish PV "
        "price (we use €100/kWp and the Dutch price), and no heat pump curves (we keep the rated "
        "COP). Each of these can move a ΔLCC by tens of euros per m².",
    )


def validation(data: Path | None) -> list[Table]:
    """Put our figures beside the published ones; also with the measured weather in `data`."""
    # The local search finds the ends of a front, so a few generations will do here.
    settings = StudySettings(search=Search(generations=4))
    simulator = Simulator(settings)
    fronts = all_fronts(simulator)
    findings = verdicts("Prosumers: the main findings", MAIN, fronts)
    tables = [hand_checks(simulator), optima(fronts.cost), findings]
    if data is not None and all((data / name).is_file() for name in _MEASURED.values()):
        files = {key: data / name for key, name in _MEASURED.items()}
        inputs = Inputs.model_validate(files | {"weather_year": PRICE_YEAR})
        measured = StudySettings(search=settings.search, inputs=inputs)
        tables.append(_on_measured_weather(Simulator(measured)))
    return tables


def _on_measured_weather(simulator: Simulator) -> Table:
    rows = []
    for code, (net_metering, _) in _REFERENCE_LCC_EUR_PER_M2.items():
        supply = SUPPLIES[code].exporter
        front = Front(simulator, supply, net_metering)
        name = f"{code}: {supply.label}, {front.rule}: ΔLCC (€/m²)"
        published = OPTIMA[supply, net_metering].delta_lcc_eur
        rows += [_pv_yield(simulator, code), Comparison(name, published, front.cheapest[COST])]
    caption = (
        f"De Bilt in {PRICE_YEAR}, the year of the paper's prices, and Vantaa's reference year."
    )
    return comparison_table("Prosumers: on measured weather", rows, caption)
