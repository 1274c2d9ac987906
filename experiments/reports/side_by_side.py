"""Charts of several runs together, for the comparison report."""

from dataclasses import replace
from typing import Any

import pandas as pd

from experiments.reports.adoption import EQUIPMENT, has_equipment
from experiments.reports.charts import Chart, lines, shortened
from experiments.reports.finding import many_leave
from experiments.reports.page import Part
from experiments.reports.run_tables import Results
from experiments.reports.who_pays import COSTS, without_petrol
from experiments.sweeps.values import as_text, differing, value_of

_ALIKE = 0.002  # of the largest figure: lines this close hide each other


def differences(results: Results) -> pd.DataFrame:
    """Return the settings in which the runs differ."""
    scenarios = [result.scenario for result in results.values()]
    rows = [
        [key, *(as_text(key, value_of(scenario, key)) for scenario in scenarios)]
        for key in differing(scenarios)
    ]
    return pd.DataFrame(rows, columns=["key", *results])


def _by_year(results: Results, column: str) -> pd.DataFrame:
    series = {shortened(name): one.years.set_index("year")[column] for name, one in results.items()}
    if len(series) < len(results):  # long names that begin alike
        series = {name: one.years.set_index("year")[column] for name, one in results.items()}
    return pd.DataFrame(series).sort_index()


def _chart(name: str, title: str, caption: str, wide: pd.DataFrame, unit: str, **look: Any) -> Part:
    """Chart a column for each scenario, in the same colour throughout the report."""
    if wide.isna().all(axis=None):
        return f"{title}: there are no such households in any scenario."
    chart = lines(name, title, caption, wide, unit, **look)
    apart = (wide.max(axis=1) - wide.min(axis=1)).max() > _ALIKE * wide.abs().max(axis=None)
    if apart or chart.instead or wide.isna().any(axis=None):
        return chart
    return replace(chart, instead=f"{title}: about the same in every scenario.")


def _of_leavers(results: Results, part: Part) -> Part:
    """Leave a chart off the page if only a handful leave the grid in any run."""
    if isinstance(part, Chart) and not any(many_leave(run.years) for run in results.values()):
        return replace(part, instead=f"{part.title}: too few households leave to show.")
    return part


def connections(results: Results) -> list[Part]:
    """Chart the connections and the fee."""
    return [
        _chart(
            "connections",
            "Households on the grid",
            "At the start of each year. As Figures 6.7 and 6.11 of Waleson (2017).",
            _by_year(results, "connected") / 1e6,
            "Households (millions)",
            from_zero=False,
        ),
        _chart(
            "grid_fee",
            "The grid fee",
            "The mean for a connection, without VAT.",
            _by_year(results, "grid_fee_eur"),
            "€ a year",
            may_explode=True,
        ),
    ]


def equipment(results: Results) -> list[Part]:
    """Chart what connected homes have, and their peak; nothing if none has anything."""
    parts = [
        _chart(key, f"Connected homes with {name}", "", homes / 1e6, "Households (millions)")
        for key, name in EQUIPMENT.items()
        if (homes := _by_year(results, key)).any(axis=None)
    ]
    if parts:
        peak_gw, caption = _by_year(results, "peak_load_mw") / 1e3, "Of all homes together."
        parts.append(_chart("peak_load", "The coincident peak", caption, peak_gw, "GW"))
        street_kw, caption = _by_year(results, "street_peak_kw_per_home"), "Of about 100 homes."
        parts.append(_chart("street_peak", "A street's peak", caption, street_kw, "kW a home"))
    return parts


def affordability(results: Results) -> list[Part]:
    """Chart electricity's share of income, on the grid and off it."""

    def chart(place: str) -> Part:
        return _chart(
            f"affordability_{place}_grid",
            f"Electricity's share of income, {place} the grid",
            "As Figures 6.8 and 6.12 of the thesis.",
            100 * _by_year(results, f"income_share_{place}_grid"),
            "Share of disposable income (%)",
            may_explode=place == "on",  # with the fee
        )

    return [chart("on"), _of_leavers(results, chart("off"))]


def poorest_fifth(results: Results) -> Part:
    """Chart what a home in the poorest fifth pays."""
    title, caption = "The poorest fifth's energy and equipment", COSTS + without_petrol(results)
    bills_eur = _by_year(results, "poorest_fifth_bill_eur")
    return _chart(
        "poorest_fifth", title, caption, bills_eur, "€ a year", from_zero=False, may_explode=True
    )


def reliability(results: Results) -> list[Part]:
    """Chart how off-grid systems hold up."""
    parts = [
        _chart(
            "near_peak_hours",
            "Hours near the μCHP's peak, off the grid",
            "The mean over off-grid households. As Figures 6.10 and 6.14 of the thesis.",
            _by_year(results, "near_peak_hours"),
            "Hours a year",
        )
    ]
    if (lost := _by_year(results, "loss_of_load_hours")).any(axis=None):
        caption = "Hours in which an off-grid home's supply falls short."
        parts.append(_chart("loss_of_load", "Loss of load", caption, lost, "Hours a year"))
    return [_of_leavers(results, part) for part in parts]


def emissions(results: Results) -> list[Part]:
    """Chart the CO₂ emitted, and that avoided."""
    emitted_t = _by_year(results, "grid_co2_t") + _by_year(results, "off_grid_co2_t")
    caption = "On and off the grid together. As Figures 6.9 and 6.13 of the thesis."
    caption += without_petrol(results)
    title = "CO₂ from household electricity"
    parts = [_chart("emissions", title, caption, emitted_t / 1e6, "Mt a year")]
    if any(has_equipment(run.years) for run in results.values()):  # which moves CO₂ between them
        title, caption = "CO₂ from electricity and gas", without_petrol(results)
        total_t = _by_year(results, "total_co2_t")
        parts.append(_chart("total_emissions", title, caption, total_t / 1e6, "Mt a year"))
    if (avoided_t := _by_year(results, "avoided_co2_t")).any(axis=None):
        title, caption = "CO₂ avoided by defection, cumulative", "Counting the gas burnt."
        avoided = _chart("avoided_emissions", title, caption, avoided_t.cumsum() / 1e6, "Mt")
        parts.append(_of_leavers(results, avoided))
    return parts
