"""The report of the prosumer study."""

from collections.abc import Callable, Iterator

import pandas as pd

from experiments.reports.page import Part, Report, Sections
from experiments.reports.tables import Table, listed, percent
from experiments.studies.page import study_page
from experiments.studies.prosumer import figures, findings, published
from experiments.studies.prosumer.countries import NAMES
from experiments.studies.prosumer.fronts import SIZES, Front, Fronts, all_fronts, as_table, pick
from experiments.studies.prosumer.objectives import CO2, COST, INVESTMENT
from experiments.studies.prosumer.settings import StudySettings
from experiments.studies.prosumer.systems import KINDS, Simulator
from households.inputs.sources import built_in

_LEAST_HYPERVOLUME = 0.99
_ROUNDING = 1e-6
_PARTS = {
    "pv_kwp": "{:.3g} kWp of PV",
    "wind_kw": "{:.3g} kW of wind",
    "collector_m2": "{:.3g} m² of collectors",
    "battery_kwh": "{:.3g} kWh of battery",
}
_DEMAND = "the paper's yearly figures, spread over the year as in a seeded Dutch home"


def report(settings: StudySettings, progress: Callable[[str], None]) -> Report:
    """Run the study, and return its page and tables."""
    simulator = Simulator(settings)
    fronts, checked = all_fronts(simulator), []
    for group, own in fronts._asdict().items():
        progress(f"Searching and checking the {group.replace('_pv', '-roof')} fronts")
        checked += [front.check() for front in own]
    checks = pd.DataFrame(checked)
    main = findings.verdicts("Main findings", findings.MAIN, fronts)
    further = findings.verdicts("Further ones", findings.FURTHER, fronts)
    tables = {
        "fronts": as_table(fronts.cost).drop(columns="case"),
        "cheapest": pd.DataFrame([front.cheapest for front in fronts.cost]),
        "investment_fronts": as_table(fronts.investment).drop(columns="case"),
        "uncertainty_fronts": as_table(fronts.uncertainty),
        "large_pv_fronts": as_table(fronts.large_pv),
        "findings": pd.concat([main.data, further.data]).rename(columns=str.lower),
        "search_check": checks,
    }
    comparisons = [published.hand_checks(simulator), published.optima(fronts.cost)]
    sections: Sections = {
        "The fronts": _fronts(fronts.cost),
        "The cheapest designs": _cheapest(simulator, fronts.cost),
        "The paper's findings": [main, further],
        "Investment": [figures.investment_fronts(fronts.investment)],
        "Other prices and roofs": _variants(fronts),
        "Beside the published figures": comparisons,
        "The search": _search(simulator, checks, fronts.cost),
    }
    title = "Cost and CO₂ of heat and electricity prosumers (Manrique Delgado et al. 2018)"
    finding = [*_headline(fronts), _tally(main, further), _search_verdict(checks)]
    sources = [source for site in simulator.sites.values() for source in site.sources]
    return study_page(title, finding, sections, [*sources, built_in("demand", _DEMAND)], tables)


def _headline(fronts: Fronts) -> Iterator[str]:
    for code, country in NAMES.items():
        netted, plain = fronts.of(code).winners()
        yield f"In {country} with net metering, the cheapest design is {_described(netted)}."
        yield f"Without net metering, it is {_described(plain)}."


def _described(front: Front) -> str:
    """Word a front's cheapest design."""
    best = front.cheapest
    parts = [words.format(best[size]) for size, words in _PARTS.items() if best[size] > 0]
    return (
        f"{listed([f'the {front.supply.label}', *parts])}: €{abs(best[COST]):,.0f} per m² "
        f"{'below' if best[COST] <= 0 else 'above'} the reference case, at {best[CO2]:z.1f} kg "
        "of CO₂ per m² a year"
    )


def _tally(main: Table, further: Table) -> str:
    def confirmed(verdicts: pd.DataFrame) -> str:
        holds = (verdicts["Verdict"] == findings.CONFIRMED).groupby(verdicts["Finding"]).all()
        return f"{holds.sum()} of {len(holds)}"

    return (
        f"Of the paper's findings, we confirm {confirmed(main.data)} main ones in full, and "
        f"{confirmed(further.data)} further ones."
    )


def _search_verdict(checks: pd.DataFrame) -> str:
    short = checks["hypervolume_ratio"] < _LEAST_HYPERVOLUME
    dearer = checks["cheapest"] > checks["grid_cheapest"] + _ROUNDING
    if (short | dearer).any():
        return (
            f"The search fell short of the exhaustive grid on {(short | dearer).sum()} of "
            f"{len(checks)} fronts: raise search.population or search.generations."
        )
    return (
        f"All {len(checks)} fronts reach at least {percent(checks['hypervolume_ratio'].min(), 1)} "
        "of the exhaustive grid's hypervolume, and none has a dearer cheapest design."
    )


def _fronts(fronts: list[Front]) -> list[Part]:
    return [
        "A front holds the designs that no other design beats in both CO₂ and cost. Emissions are "
        "those of running the home, and turn negative when its exports replace more than it emits.",
        figures.cost_fronts(fronts),
        *(figures.capacities(fronts, code) for code in NAMES),
    ]


def _by_front(fronts: list[Front], rows: pd.DataFrame) -> pd.DataFrame:
    """Put each front's label before its row, on two lines however narrow the page."""
    lines = [(front.supply.short_label, front.rule) for front in fronts]
    labels = [" ".join(line.replace(" ", "\N{NO-BREAK SPACE}") for line in two) for two in lines]
    return rows.set_axis(pd.Index(labels, name="Front")).reset_index()


def _cheapest(simulator: Simulator, fronts: list[Front]) -> Iterator[Part]:
    designs = pd.DataFrame([front.cheapest for front in fronts])[[*SIZES, CO2, COST, INVESTMENT]]
    designs = designs.round(2).rename(columns=figures.AXES)
    yield Table("The cheap end of each front", _by_front(fronts, designs))

    terms = pd.DataFrame([front.cheapest_terms() for front in fronts])
    terms = terms.rename(columns=lambda name: name.removesuffix("_eur").capitalize())
    caption = (
        f"Each term of Eq. 4 over {simulator.settings.finance.years} years, less that of the "
        "reference case. The terms add up to the ΔLCC."
    )
    yield Table("What their ΔLCC is made of (€/m²)", _by_front(fronts, terms), caption)


def _variants(fronts: Fronts) -> Iterator[Part]:
    if fronts.uncertainty:
        shown = pick(fronts.cost, country="NL", net_metering=True) + fronts.uncertainty
        lowest: dict[str, dict[str, float]] = {}
        for front in shown:
            row = lowest.setdefault(front.name.capitalize(), {})
            row[KINDS[front.supply.kind]] = front.cheapest[COST]
        table = pd.DataFrame(lowest).T.rename_axis("Case").reset_index()
        yield figures.uncertainty_fronts(shown)
        yield Table("The lowest ΔLCC at other prices (€/m²)", table)
    yield figures.large_pv_fronts(fronts)


def _search(simulator: Simulator, checks: pd.DataFrame, fronts: list[Front]) -> Iterator[Part]:
    count = simulator.years_simulated
    yield f"The study simulated {count:,} designs for a year each. {_search_verdict(checks)}"
    of_cost = checks.head(len(fronts))
    columns = {
        "Designs": of_cost["designs"],
        "Hypervolume (% of grid's)": [percent(x, 1) for x in of_cost["hypervolume_ratio"]],
        "Lowest ΔLCC (€/m²)": of_cost["cheapest"],
        "On the grid (€/m²)": of_cost["grid_cheapest"],
    }
    points = " × ".join(map(str, simulator.settings.search.grid_points))
    caption = (
        f"The grid has {points} sizes of PV, wind, collectors and battery, with and without "
        "export from the collectors. The search can exceed 100 %, since it also tries the "
        "sizes in between."
    )
    table = _by_front(fronts, pd.DataFrame(columns))
    yield Table("The cost fronts against the exhaustive grid", table, caption)
