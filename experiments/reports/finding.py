"""A run's finding in words, computed from its results."""

from math import isnan

import pandas as pd

from abm.results import Result
from experiments.reports.adoption import has_equipment
from experiments.reports.changes import NOTICEABLE, Change, changes, size_in_homes
from experiments.reports.tables import amount, percent
from experiments.reports.who_pays import transfer_finding, without_petrol

TIPPING_GAIN = 0.5  # feedback doubles the defections of the control
LEADS = 3
IF_ALLOWED = "Dutch law hardly allows a private grid; this is what would happen if it did."
_HARDLY_ANY = 0.001  # of all households


def finding(result: Result) -> list[str]:
    """Return the finding in a few sentences, the largest changes first."""
    leads, rest = opening(result)
    return [*leads, *rest]


def opening(result: Result) -> tuple[list[str], list[str]]:
    """Return the largest changes of the run, and then what else there is to say."""
    years, (leaving, *reasons) = result.years, _defection(result)
    defection = Change(size_in_homes(0, years["off_grid"].iloc[-1], years), leaving)
    ranked = sorted([defection, *changes(result)], key=lambda change: -change.size)
    sentences = [change.sentence for change in ranked if change.size >= NOTICEABLE] or [leaving]
    if result.scenario.options.groups:
        homes, last = amount(years["off_grid_in_groups"].iloc[-1]), result.scenario.end_year
        sentences.insert(0, f"By {last}, {homes} homes leave the grid in groups. {IF_ALLOWED}")
    leads, rest = sentences[:LEADS], sentences[LEADS:]
    if has_equipment(years):
        rest += transfer_finding({"": result})
    rest += reasons if leaving in sentences else [leaving, *reasons]
    shortfall_eur = result.headline["revenue_shortfall_total_eur"]
    if shortfall_eur >= 1 and result.scenario.dso.feedback:
        rest.append(f"In all, the grid operators recover €{amount(shortfall_eur)} too little.")
    if petrol := without_petrol({"": result}):
        rest.append(petrol.strip())
    return leads, rest


def many_leave(years: pd.DataFrame) -> bool:
    """Whether more than a handful of households leave the grid, or decide to."""
    return bool(years["defections"].sum() >= _HARDLY_ANY * years["connected"].iloc[0])


def _defection(result: Result) -> list[str]:
    figures, final = result.headline, result.years.iloc[-1]
    last, first = result.scenario.end_year, figures["first_defection_year"]
    if isnan(first):
        return [f"No household leaves the grid by {last}.", _why_not(result)]
    if first == last:
        deciding = f"{amount(final['defections'])} decide to in that year"
        return [f"No household has left the grid by {last}, but {deciding}."]
    if not many_leave(result.years):
        count = amount(final["off_grid"]) if final["off_grid"] >= 1 else "less than one"
        return [f"Hardly any household leaves the grid: {count} by {last}."]
    if isnan(figures["collapse_year"]):
        everyone = final["connected"] + final["off_grid"]
        lead = (
            f"Households start to leave the grid in {first:.0f}, and "
            f"{amount(final['off_grid'])} ({percent(final['off_grid'] / everyone, 1)}) have left "
            f"by {last}; {amount(final['connected'])} remain."
        )
    else:
        lead = (
            f"The grid collapses: households start to leave in {first:.0f}, and from "
            f"{figures['collapse_year']:.0f} none is left to pay for it."
        )
    avoided_t = final["avoided_co2_t"]
    emissions = (
        f"In {last}, defection {'avoids' if avoided_t >= 0 else 'adds'} "
        f"{amount(abs(avoided_t))} t of CO₂."
    )
    return [lead, spiral_finding(result), emissions]


def spiral_finding(result: Result) -> str:
    """Say how many defections the feedback itself caused."""
    if not result.scenario.dso.feedback:
        return "This is the control run: the fee ignores who leaves, so there is no spiral."
    years = result.years
    if not years["off_grid"].any():
        return "No one is off the grid, so there is no spiral of defection."
    if not many_leave(years):
        return "Hardly anyone is off the grid, so there is no spiral of defection."
    # Where both runs end in a collapse, the last year hides how far feedback was ahead.
    worst = years.loc[years["caused_by_feedback"].round().iloc[::-1].idxmax()]
    caused, everyone = worst["caused_by_feedback"], worst["connected"] + worst["off_grid"]
    if caused < 1:
        return "Feedback drove out no one: as many leave in the control run, so there is no spiral."
    if worst["loop_gain"] < TIPPING_GAIN:
        verdict = "too few for a spiral"
    elif caused < NOTICEABLE * everyone:
        verdict = f"but under {percent(NOTICEABLE)} of all, too few for a spiral"
    else:
        verdict = "a spiral"
    return (
        f"By {worst['year']:.0f}, the rise in fees has itself driven out {amount(caused)} "
        f"households ({percent(worst['loop_gain'], 1)} of those who left), {verdict}."
    )


def _why_not(result: Result) -> str:
    homes = result.households
    if homes["lcoe_eur_per_kwh"].isna().all():
        unserved = (homes["unserved_kwh"] / homes["annual_kwh"]).median()
        return (
            "No system meets the reliability target: the largest leaves a median of "
            f"{percent(unserved, 1)} of a home's use unserved."
        )
    savings = [result.headline[f"best_{who}_saving"] for who in ("owner", "renter")]
    saving = max((x for x in savings if not isnan(x)), default=None)
    if saving is None:
        return "The grid costs its customers nothing."
    if saving < 0:
        return f"At best, going off-grid costs {percent(-saving)} more than the grid."
    return f"At best, leaving saves {percent(saving)}, which the decision settings do not act on."
