"""Run the whole study, and lay out its report."""

from collections.abc import Callable, Iterator

import pandas as pd

from experiments.reports.charts import bars
from experiments.reports.page import Part, Report, Sections
from experiments.reports.tables import Table, percent
from experiments.studies.comparison import comparison_table
from experiments.studies.heat_pump import days, figures, published, sensitivities
from experiments.studies.heat_pump.appraisal import appraise_all, summarise
from experiments.studies.heat_pump.figures import AXES, shown, violins
from experiments.studies.heat_pump.homes import Neighbourhood
from experiments.studies.heat_pump.settings import StudySettings
from experiments.studies.heat_pump.systems import LABELS, Results, five_systems, simulate
from experiments.studies.page import study_page

_HEADLINE = ("self_sufficiency", "import_peak_kw", "npv_eur", "avoided_co2_t")
_VIOLINS = "A dot is a home, the solid line their mean, and the dotted lines the quartiles."


def report(settings: StudySettings, progress: Callable[[str], None]) -> Report:
    """Run the study, and return its page and tables."""
    neighbourhood, systems = Neighbourhood(settings), five_systems(settings)
    designs = [*systems.values(), *sensitivities.country_designs(settings)]
    results = simulate(neighbourhood, designs, settings, progress)

    progress("Working out costs, emissions and sensitivities")
    homes = appraise_all(results, systems, settings)
    summary = summarise(homes, ["system"])
    summary = summary[list(dict.fromkeys(["system", *_HEADLINE, *summary]))]
    tables = {
        "summary": summary,
        "homes": homes,
        "payback_sensitivity": sensitivities.payback_by_lever(results, settings),
        "zero_year": sensitivities.avoided_by_zero_year(results, settings),
        "countries": sensitivities.avoided_by_country(results, settings),
    }
    if sizes := sensitivities.size_designs(settings):
        by_size = simulate(neighbourhood, sizes, settings, progress, settings.sizes.step_min)
        tables["sizes"] = sensitivities.means_by_size(by_size, settings)
    sections: Sections = {
        "The five systems": [_overview(summary), days.demand_chart(neighbourhood)],
        "Self-sufficiency and the grid": _grid(summary, homes),
        "The battery's controller": [days.controller_chart(neighbourhood, settings)],
        "Money": _money(summary, homes, settings),
        "Emissions": _emissions(homes),
        "Sensitivities": _sensitivities(results, tables, settings),
        "Beside the paper": _beside_the_paper(tables, settings),
    }
    title = f"Heat pump, PV and battery over {_counted(settings.finance.years, 'year')}"
    finding = _finding(summary, homes, settings)
    return study_page(title, finding, sections, neighbourhood.sources, tables)


def _finding(summary: pd.DataFrame, homes: pd.DataFrame, settings: StudySettings) -> list[str]:
    pump, with_pv, all_three = (row for _, row in summary.iloc[2:].iterrows())
    count = pump["homes"]
    cut = published.peak_cut(homes, "heat_pump_pv", "import")
    where = "the home" if count == 1 else f"the mean of {count} homes"
    pays = f"The heat pump alone pays off in {pump['homes_with_gain']} of the {count} homes."
    return [
        f"Against a gas boiler, a{'n' * (settings.heat_pump.source == 'air')} "
        f"{settings.heat_pump.source}-source heat pump {_tonnes(pump['avoided_co2_t'])} of CO₂ "
        f"and {_euros(pump['npv_eur'])} over {_counted(settings.finance.years, 'year')} in "
        f"{where}; with PV, it {_tonnes(with_pv['avoided_co2_t'])} and "
        f"{_euros(with_pv['npv_eur'])}.",
        *([pays] if count > 1 else []),
        f"A battery takes self-sufficiency from {percent(with_pv['self_sufficiency'])} to "
        f"{percent(all_three['self_sufficiency'])}, {'lowers' if cut >= 0 else 'raises'} the "
        f"import peak by {percent(abs(cut))}, and "
        f"{_euros(all_three['npv_eur'] - with_pv['npv_eur'])} on balance. "
        "Amounts are net present values.",
    ]


def _overview(summary: pd.DataFrame) -> Table:
    columns = (*_HEADLINE[:3], "irr", "payback_years", "avoided_co2_t")
    means = {AXES[column]: shown(summary, column) for column in columns}
    caption = (
        "Against a gas boiler without PV. A dash: some home has no such rate "
        "or payback, so there is no mean."
    )
    data = pd.DataFrame({"System": summary["system"].map(LABELS)} | means)
    return Table("Means over the homes", data, caption)


def _grid(summary: pd.DataFrame, homes: pd.DataFrame) -> Iterator[Part]:
    columns = [*(column for column in AXES if "_peak_" in column), "self_sufficiency"]
    caption = f"{_VIOLINS} A mean flow is taken over the time that it flows. As Figure 2."
    yield violins("grid", "Peaks and self-sufficiency", caption, homes, columns)

    functions = [column for column in AXES if column.startswith("self_sufficiency_")]
    with_both = homes[homes["system"].str.startswith("heat_pump_pv")]
    title = "Self-sufficiency of the heat pump's functions"
    caption = "Uses that run at the same time share PV and battery in proportion. As Figure 2b."
    yield violins("functions", title, caption, with_both, functions)

    lost = summary.set_index("system").filter(like="curtailed_at_").dropna(how="all")
    if not lost.empty:
        lost = lost.rename(index=LABELS, columns=lambda name: f"{name.split('_')[-1]} kW/kWp")
        caption = "Export above each limit, had it been cut off. As Figure D.2."
        title = "PV lost under a feed-in limit"
        yield bars("curtailment", title, caption, 100 * lost, "Of PV's output (%)", 1)


def _money(summary: pd.DataFrame, homes: pd.DataFrame, settings: StudySettings) -> Iterator[Part]:
    columns = ["npv_eur", "cost_reduction", "irr", "payback_years"]
    yield violins("money", "Is it a good investment?", f"{_VIOLINS} As Figure 3.", homes, columns)
    lacking = {
        "payback": f"does not pay back within {settings.finance.longest_payback_years} years",
        "irr": "has no internal rate of return",
    }
    for _, row in summary.iterrows():
        system, count = LABELS[row["system"]], row["homes"]
        for of, lack in lacking.items():
            if without := count - row[f"homes_with_{of}"]:
                yield f"{system} {lack} in {without} of {_counted(count, 'home')}."


def _emissions(homes: pd.DataFrame) -> Iterator[Part]:
    caption = (
        "Life-cycle CO₂-equivalents. In the system view, exports replace power from the grid; in "
        "the dwelling view they do not count. A home that never makes up for the emissions of "
        "making its system has no payback. As Figure 4."
    )
    columns = [column for column in AXES if "co2" in column]
    yield violins("emissions", "What is avoided", caption, homes, columns)
    yield figures.correlations(homes)


def _sensitivities(
    results: Results, tables: dict[str, pd.DataFrame], settings: StudySettings
) -> Iterator[Part]:
    gas, power, subsidy = "gas.price_growth", "electricity.price_growth", "heat_pump.subsidy"
    prices = [sensitivities.payback_by_pair(results, settings, name, gas, power) for name in LABELS]
    policies = [
        sensitivities.payback_by_pair(results, settings, "heat_pump", subsidy, other)
        for other in sensitivities.LEVERS
        if other != subsidy
    ]
    yield figures.levers_chart(tables["payback_sensitivity"], settings)
    yield figures.pairs_chart("payback_prices", "Gas and power prices together", "E.1", prices)
    yield figures.pairs_chart("payback_subsidy", "The subsidy with another lever", "E.2", policies)
    yield figures.zero_year_chart(tables["zero_year"], settings.emissions.zero_year)
    yield from figures.country_charts(tables["countries"])
    if "sizes" in tables:
        yield figures.sizes_chart(tables["sizes"], settings.sizes.step_min)


def _beside_the_paper(tables: dict[str, pd.DataFrame], settings: StudySettings) -> list[Part]:
    opening = (
        "The paper is Litjens, Worrell and van Sark (2018), whose 16 "
        "metered dwellings are not public. No setting was fitted to its results."
    )
    main = published.main_results(tables["homes"])
    if settings != StudySettings(seed=settings.seed, sizes=settings.sizes):
        opening += " This run has other inputs or settings than the paper, so expect differences."
        main = [row._replace(note="") for row in main]
    more = published.sensitivity_results(
        tables["payback_sensitivity"], tables["zero_year"], tables["countries"]
    )
    return [opening, comparison_table("Results", main), comparison_table("Sensitivities", more)]


def _euros(npv_eur: float) -> str:
    return f"{'saves' if npv_eur >= 0 else 'costs'} €{round(abs(npv_eur), -1):,.0f}"


def _tonnes(avoided_t: float) -> str:
    return f"{'avoids' if avoided_t >= 0 else 'adds'} {abs(avoided_t):.1f} t"


def _counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
