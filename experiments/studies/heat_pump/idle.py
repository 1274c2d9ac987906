"""The settings of the heat-pump study that have no effect without some other setting."""

from collections.abc import Iterator

from abm.idle import Need
from experiments.studies.heat_pump.settings import StudySettings


def needs(settings: StudySettings) -> Iterator[Need]:
    """Yield what some settings need to have an effect, whether it is there, and their keys."""
    files, pump, sizes = settings.inputs, settings.heat_pump, settings.sizes
    yield "inputs.weather", files.weather, "inputs.weather_years"
    one_file = files.weather and not files.weather.is_dir()
    yield "built-in weather, or a folder", not one_file, "inputs.province"
    yield "inputs.homes", files.homes, "inputs.homes_unit"
    yield "the built-in homes", not files.homes, "homes.household_kwh"
    of_a_meter = "inputs.heat_pump_unit heat_pump.thresholds_kw"
    yield "a metered heat pump", files.heat_pump or files.homes, of_a_meter
    yield "metered PV", files.pv or files.homes, "inputs.pv_unit inputs.pv_kwp"
    yield 'heat_pump.source = "ground"', pump.source == "ground", "heat_pump.ground_loop_eur"
    yield 'heat_pump.cop = "fixed"', pump.cop == "fixed", "heat_pump.*_cop"
    for use in ("space_heat", "hot_water"):
        curve_mean = pump.source == "air" and getattr(pump, f"{use}_cop") is None
        on_curve = pump.cop == "temperature" or curve_mean
        yield 'heat_pump.cop = "temperature"', on_curve, f"heat_pump.{use}_c"
    yield "a pv.tilt_deg above 0", settings.pv.tilt_deg, "pv.azimuths_deg"
    other_sizes = sizes.pv_kwp_per_mwh and sizes.battery_kwh_per_mwh
    for name, value in sizes:
        yield "sizes of both PV and battery", other_sizes or not value, f"sizes.{name}"
    for part, size in (("pv", "kwp_per_mwh"), ("battery", "kwh_per_mwh")):
        others = getattr(sizes, f"{part}_{size}") if other_sizes else ()
        is_bought = getattr(getattr(settings, part), size) or any(others)
        rest = " ".join(f"{part}.{name}" for name, _ in getattr(settings, part) if name != size)
        yield f"a {part}.{size} above 0", is_bought, rest
    yield from _needs_of_time(settings)


def _needs_of_time(settings: StudySettings) -> Iterator[Need]:
    """Emissions count for the length of the study, and money while a payback is sought."""
    finance, power, values = settings.finance, settings.electricity, settings.flat()
    longest = max(finance.years, finance.longest_payback_years)
    for part in ("heat_pump.", "boiler.", "battery.", "pv.inverter_"):
        life = f"{part}lifetime_years"
        for unit, years in (("eur", longest), ("kg", finance.years)):
            keys = f"{part}replacement_{unit}* {part}{unit}_per_kwp"
            yield f"a {life} below {years}", values[life] < years, keys
    last = finance.first_year + longest - 1
    ends = power.net_metering_until < last
    yield f"an electricity.net_metering_until before {last}", ends, "electricity.premium_*"
