"""What each of several runs does to the peak, the fee, the poorest fifth and CO₂."""

from collections.abc import Iterator

import pandas as pd

from experiments.reports.changes import Change, size_of
from experiments.reports.charts import Chart
from experiments.reports.drawing.bars import Bars
from experiments.reports.drawing.look import fitting_unit, written
from experiments.reports.drawing.panels import Panels
from experiments.reports.run_tables import Results
from experiments.reports.who_pays import without_petrol

# Each column of years.csv, with its name, its unit, and the factor that takes it there.
_OUTCOMES = {
    "peak_load_mw": ("The households' peak", "GW", 1e-3),
    "grid_fee_eur": ("The mean grid fee", "€", 1.0),
    "poorest_fifth_bill_eur": ("The poorest fifth's bill", "€", 1.0),
    "total_co2_t": ("CO₂", "Mt", 1e-6),
}
_LEAST_REACH_PCT = 1.0  # so that a trifle does not fill a panel


def outcomes_in(year: int, results: Results) -> pd.DataFrame:
    """Return a row for each run."""
    rows = {name: run.years.set_index("year").loc[year] for name, run in results.items()}
    return pd.DataFrame(rows).T[list(_OUTCOMES)].rename_axis("scenario")


def outcomes_chart(year: int, results: Results) -> Chart:
    """Chart each run's distance from the first, on one scale for all outcomes."""
    table = outcomes_in(year, results)
    first = table.iloc[0]
    change_pct = 100 * (table - first) / first.abs().where(first != 0)
    reach = min(change_pct.min(axis=None), 0.0), max(change_pct.max(axis=None), _LEAST_REACH_PCT)
    words = table.apply(_worded)
    shifts = change_pct.iloc[1:].map(lambda pct: "" if pd.isna(pct) else f" ({pct:+z.1f} %)")
    words.iloc[1:] += shifts
    longest = words.map(len).max(axis=None)
    words = words.map(lambda text: text.ljust(longest))  # so that all panels are equally wide
    axis = f"Against '{table.index[0]}' (%)"
    panels = {
        title: Bars(change_pct[[column]], words[[column]], axis, reach=reach)
        for column, (title, _, _) in _OUTCOMES.items()
    }
    caption = (
        "The bars share one scale. The fee is without VAT. The poorest fifth's bill is a home's "
        "electricity, gas and equipment, with VAT. CO₂ is that of electricity and gas."
        + without_petrol(results)
    )
    title = f"The peak, the fee, the poorest fifth and CO₂ in {year}"
    instead = f"{title}: the same in all." if (table.nunique(dropna=False) == 1).all() else ""
    height_in = 2.2 + 0.6 * len(table)
    return Chart(
        "outcomes", title, caption, table.reset_index(), Panels(panels), height_in, instead
    )


def outcome_ranges(year: int, results: Results) -> Iterator[Change]:
    """Say of each outcome that differs in which runs it is lowest and highest."""
    for column, figures in outcomes_in(year, results).items():
        words = _worded(figures.dropna())
        if words.nunique() > 1:
            low, high = figures.idxmin(), figures.idxmax()
            sentence = (
                f"{_OUTCOMES[column][0]} in {year} ranges from {words[low]} in '{low}' "
                f"to {words[high]} in '{high}'."
            )
            yield Change(size_of(figures[low], figures[high]), sentence)


def _worded(figures: pd.Series) -> pd.Series:
    _, unit, scale = _OUTCOMES[str(figures.name)]
    unit, factor = fitting_unit(unit, scale * figures.abs().max())

    def word(figure: float) -> str:
        if pd.isna(figure):
            return "–"
        return f"€{figure:,.0f}" if unit == "€" else f"{written(figure * scale * factor)} {unit}"

    return figures.map(word)
