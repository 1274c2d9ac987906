"""Settings that a user changed, but that cannot affect the run without some other setting."""

from collections.abc import Iterable, Iterator
from fnmatch import fnmatch
from functools import cache
from typing import Any

from abm.scenario import BUILT_IN_SCENARIOS, Scenario, load_scenario
from gridspiral.core.trajectory import by_year
from households.inputs import dutch_record
from tariffs.export import Export
from tariffs.grid_fee import DESIGNS, Dso

# What some settings need, whether the scenario has it, and patterns for their keys.
Need = tuple[str, object, str]

_OF_DESIGNS = {
    "time_of_use": "dso.peak_hours*",
    "nl_2029": "dso.nl_2029.*",
    "flanders": "dso.flanders.*",
}
# Each growth rate, and the figure that it makes grow.
GROWS = {
    "demand.growth": "demand.factor",
    "pv.hardware_growth": "pv.hardware_eur_per_kwp",
    "pv.installation_growth": "pv.installation_eur_per_kwp",
    "pv.density_growth": "pv.density_kwp_per_m2",
    "battery.hardware_growth": "battery.hardware_eur_per_kwh",
    "battery.installation_growth": "battery.installation_eur_per_kwh",
    "chp.price_growth": "chp.price_eur_per_kw",
    "chp.unit_price_growth": "chp.unit_price_eur",
    "gas.price_growth": "gas.price_eur_per_m3",
    "gas.revenue_growth": "gas.grid_fee_eur",
    "dso.revenue_growth": "dso.grid_fee_eur",
    "retail.supply_growth": "retail.supply_eur_per_kwh",
    "retail.tax_growth": "retail.tax_eur_per_kwh",
    "retail.levy_growth": "retail.levy_eur_per_kwh",
    "retail.fixed_supply_growth": "retail.fixed_supply_eur",
    "retail.tax_credit_growth": "retail.tax_credit_eur",
    "income.growth": "income.factor",
    "emissions.grid_growth": "emissions.grid_kg_per_kwh",
}
_WITHIN_THE_RUN = ("demand.", "pv.density", "dso.", "retail.", "income.", "emissions.")


def setting_notes(scenarios: Iterable[Scenario], varied: Iterable[str] = ()) -> list[str]:
    """Return a sentence for each setting that is idle in all of these runs.

    It must be `varied` between them, or changed in the first.
    """
    runs = iter(scenarios)
    first = next(runs)
    changed = {*varied, *changed_settings(first)}
    needs = idle_settings(first) if changed else {}  # a short run would notice the search
    idle = {key: need for key, need in needs.items() if key in changed}
    while idle and (scenario := next(runs, None)):
        idle = {key: idle[key] for key in idle_settings(scenario) if key in idle}
    notes = [f"{key} has no effect: it needs {need}." for key, need in idle.items()]
    return notes + _left_behind(first.export) + _beyond_the_record(first)


def changed_settings(scenario: Scenario) -> list[str]:
    """Return where a scenario differs from the nearest built-in one: what its user changed."""
    values = scenario.flat()
    return min(([key for key in values if values[key] != x[key]] for x in _built_in()), key=len)


def idle_settings(scenario: Scenario) -> dict[str, str]:
    """Return every setting that cannot affect this scenario, with the first thing that it lacks."""
    idle: dict[str, str] = {}
    for needs in (_inputs, _off_grid, _on_grid, _decisions, _operators, _exports, _growth_rates):
        for need, is_met, patterns in needs(scenario):
            if not is_met:
                idle = dict.fromkeys(_keys(patterns), need) | idle
    return idle


def _inputs(scenario: Scenario) -> Iterator[Need]:
    files, varied = scenario.inputs, scenario.variability
    homes, years = varied.load == "homes", varied.weather == "years"
    yield 'variability.load = "homes"', homes, "inputs.homes*"
    yield 'variability.weather = "years"', years, "variability.*_years"
    yield "inputs.weather", files.weather, "inputs.weather_years"
    yield "inputs.load_profile", files.load_profile, "inputs.load_profile_column"
    yield "inputs.homes", files.homes, "inputs.homes_unit"
    yield "the built-in inputs.stock", not files.stock, "inputs.built_in_stock"
    yield "a demand.growth other than 0", scenario.demand.growth, "demand.growth_until"
    yield "spread.use_levels above 1", scenario.spread.use_levels > 1, "spread.use"


def _off_grid(scenario: Scenario) -> Iterator[Need]:
    pv, chp = scenario.pv, scenario.chp
    yield 'pv.replaced = "inverter"', pv.replaced == "inverter", "pv.inverter_* pv.lifetime_years"
    yield "a pv.tilt_deg above 0", pv.tilt_deg, "pv.azimuth_deg"
    of_the_unit = "chp.*price* chp.minimum_kw chp.upkeep chp.lifetime_years chp.efficiency"
    of_its_use = "chp.heat_* gas.chp_* reliability.chp_* reliability.near_peak_share"
    yield "chp.enabled = true", chp.enabled, f"{of_the_unit} {of_its_use}"
    yield 'chp.heat_credit = "matched"', chp.heat_credit == "matched", "chp.heat_store_kwh"
    credited = chp.enabled and chp.heat_credit != "none"
    yield 'a chp.heat_credit other than "none"', credited, "chp.total_efficiency"
    heats = credited or scenario.options.heat_pump or scenario.options.hybrid
    yield "a chp.heat_credit, or options.heat_pump = true", heats, "chp.boiler_efficiency"
    yield "a μCHP or a heat pump", chp.enabled or heats, "gas.kwh_per_m3"
    yield "wind.enabled = true", scenario.wind.enabled, "wind.[!e]*"
    yield "options.groups = true", scenario.options.groups, "groups.*"
    stores = scenario.sizing.battery_max_kwh or scenario.options.battery
    yield "a sizing.battery_max_kwh above 0", stores, "battery.*"
    yield "a sizing.battery_max_kwh above 0", scenario.sizing.battery_max_kwh, "sizing.battery_s*"


def _on_grid(scenario: Scenario) -> Iterator[Need]:
    options, years = scenario.options, scenario.years
    steers = by_year(scenario.flexibility.share, years).any()
    stores = options.battery and (options.pv or not options.battery_needs_pv)
    yield "options.pv = true", options.pv, "options.pv_* options.battery_keen_share"
    yield "options.pv = true", options.pv or not options.battery_needs_pv, "options.battery*"
    yield "options.battery = true", options.battery, "options.battery_*"
    yield "options.pv = true", options.pv or (stores and steers), "export.* dso.export_charge_*"

    pumps = options.heat_pump or options.hybrid
    yield "options.heat_pump or options.hybrid", pumps, "heat_pump.* flexibility.heat_store_kwh"
    all_electric = "heat_pump.*eur* heat_pump.supply_c"
    yield "options.heat_pump = true", options.heat_pump, all_electric
    yield "options.hybrid = true", options.hybrid, "hybrid.*"
    yield "options.pv, heat_pump or hybrid", pumps or options.pv, "options.recorded_start"
    yield "options.district_heat = true", options.district_heat, "building.district_heat_share"
    without_gas = "gas.removal_eur building.gas_share"
    yield "homes that leave gas", options.heat_pump or options.district_heat, without_gas

    drives = by_year(scenario.cars.fleet, years).any()
    yield "a cars.fleet above 0", drives, "cars.home_* cars.can_charge cars.charger_kw"
    yield "homes without cars or steering", not (drives or steers), "spread.archetypes"
    yield "a flexibility.share above 0", steers, "flexibility.gain_* flexibility.heat_*"
    hourly = "retail.hourly_prices = true, or a flexibility.share above 0"
    yield hourly, steers or scenario.retail.hourly_prices, "inputs.prices retail.price_depth"
    caps = scenario.price_cap.year in years
    yield "a price_cap.year in the run", caps, "price_cap.*kwh price_cap.*m3"
    generated = scenario.variability.weather == "years" and not scenario.inputs.weather
    drawn = generated or drives or scenario.variability.load == "homes"
    drawn = drawn or options.groups or scenario.wind.enabled
    yield "generated homes, cars or weather years", drawn, "seed"


def _decisions(scenario: Scenario) -> Iterator[Need]:
    rule = scenario.decision.rule  # a user's own rule may read any of these
    yield 'decision.rule = "threshold"', rule != "payback", "decision.*threshold* decision.*_rate"
    of_payback = "decision.payback_* decision.innovation decision.imitation decision.neighbour_*"
    yield 'decision.rule = "payback"', rule != "threshold", of_payback
    of_options = "*.payback_years *.imitation *_innovation *price_spread"
    yield 'decision.rule = "payback"', rule != "threshold", of_options
    yield "decision.foresight = true", scenario.decision.foresight, "*.announced dso.notice_years"
    imitates = scenario.decision.imitation or scenario.heat_pump.imitation or rule != "payback"
    yield "a decision.imitation above 0", imitates, "decision.neighbour_weight"


def _operators(scenario: Scenario) -> Iterator[Need]:
    dso, last = scenario.dso, scenario.end_year
    yield 'dso.operators = "regional"', dso.operators == "regional", "dso.areas"
    of_reform = "dso.design dso.*.* dso.peak_hours* dso.export_charge_* dso.exit_fee_eur"
    reforms = dso.reform_year <= last + dso.notice_years * scenario.decision.foresight
    yield f"a dso.reform_year by {last}", reforms, of_reform
    yield f"a dso.reform_year by {last}", dso.reform_year <= last, "dso.max_rise dso.lag_years"
    something = "something to reform, such as another dso.design"
    yield something, dso.has_reform or dso.recorded_until is None, "dso.reform_year"
    yield something, dso.has_reform, "dso.notice_years"
    of_peak = "dso.peak_revenue_share dso.reinforcement_eur_per_kw"
    yield f"recorded fees that end before {last}", dso.last_recorded_year < last, of_peak
    yield f"a dso.forecast_until before {last}", (dso.forecast_until or 0) < last, of_peak
    follows_peak = dso.peak_revenue_share or dso.reinforcement_eur_per_kw
    yield "a revenue that follows the peak", follows_peak, "dso.forecast_until"

    in_use = {type(design) for design, _ in dso.designs()}
    if any(design.__module__ != Dso.__module__ for design in in_use):
        return  # a user's own design may read any setting
    yield 'dso.design = "mix"', dso.design == "mix", "dso.mix.*"
    yield 'dso.design = "nl_2029"', dso.design == "nl_2029", "dso.nl_2029.fixed_share"
    for name, keys in _OF_DESIGNS.items():
        yield f'dso.design = "{name}", or a mix with it', DESIGNS[name] in in_use, keys


def _exports(scenario: Scenario) -> Iterator[Need]:
    export = scenario.export
    yield "retail.hourly_prices = false", not scenario.retail.hourly_prices, "export.payment_share"
    ends = export.net_metering_ends <= scenario.end_year
    yield f"an export.net_metering_ends by {scenario.end_year}", ends, "export.minimum_share"
    has_minimum = export.minimum_ends > max(export.net_metering_ends, scenario.start_year)
    yield "a later export.minimum_ends", has_minimum, "export.minimum_share"


def _growth_rates(scenario: Scenario) -> Iterator[Need]:
    """Growth needs a figure to grow, and years after its table. Costs look beyond the run."""
    values = scenario.flat()
    for rate, key in GROWS.items():
        figure = values[key]
        last = figure[max(figure)] if isinstance(figure, dict) else figure
        yield f"a {key} above 0", last, rate
        if isinstance(figure, dict) and rate.startswith(_WITHIN_THE_RUN):
            yield f"years after the table of {key}", max(figure) < scenario.end_year, rate


def _left_behind(export: Export) -> list[str]:
    """Say where a file that spells out every setting moved the end of net metering alone."""
    usual = Export()
    ends, legal_end = export.net_metering_ends, usual.net_metering_ends
    if ends == legal_end or export.payment_share != usual.payment_share:
        return []
    return [
        f"Net metering ends in {ends}, but export.payment_share still falls in {legal_end}. Leave "
        "the other export settings out of your file, and their dates move along with the end."
    ]


def _beyond_the_record(scenario: Scenario) -> list[str]:
    last = dutch_record.last_start()
    if not scenario.options.recorded_start or scenario.start_year <= last:
        return []
    return [
        f"The record ends as {last} begins, so {scenario.start_year} starts with that year's "
        f"equipment. To let the model fill in the years between, start by {last}."
    ]


@cache
def _keys(patterns: str) -> list[str]:
    return [key for key in _built_in()[0] if any(fnmatch(key, p) for p in patterns.split())]


@cache
def _built_in() -> list[dict[str, Any]]:
    return [load_scenario(name).flat() for name in BUILT_IN_SCENARIOS]
