"""A run's finding in words, computed from its results."""

from math import isnan

import pandas as pd

from abm.results import Result
from experiments.reports.adoption import adoption_finding, has_equipment
from experiments.reports.tables import amount, percent
from experiments.reports.who_pays import transfer_finding

TIPPING_GAIN = 0.5  # feedback doubles the defections of the control
_NOTICEABLE = 0.01  # of all households


def finding(result: Result) -> list[str]:
    """Return the finding in a few sentences, the main one first."""
    sentences = _defection(result)
    if has_equipment(result):
        sentences += [adoption_finding(result), *transfer_finding({"": result})]
    shortfall_eur = result.headline["revenue_shortfall_total_eur"]
    if shortfall_eur >= 1 and result.scenario.dso.feedback:
        sentences.append(f"In all, the grid operators recover €{amount(shortfall_eur)} too little.")
    return sentences


def _defection(result: Result) -> list[str]:
    figures, final = result.headline, result.years.iloc[-1]
    last, first = result.scenario.end_year, figures["first_defection_year"]
    if isnan(first):
        return [f"No household leaves the grid by {last}.", _why_not(result), _fee(result)]
    if first == last:
        deciding = f"{amount(final['defections'])} decide to in that year"
        return [f"No household has left the grid by {last}, but {deciding}.", _fee(result)]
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
    return [lead, _fee(result), spiral_finding(result), emissions]


def spiral_finding(result: Result) -> str:
    """Say how many defections the feedback itself caused."""
    if not result.scenario.dso.feedback:
        return "This is the control run: the fee ignores who leaves, so there is no spiral."
    years = result.years
    if not years["off_grid"].any():
        return "No one is off the grid, so there is no spiral of defection."
    # Where both runs end in a collapse, the last year hides how far feedback was ahead.
    worst = years.loc[years["caused_by_feedback"].round().iloc[::-1].idxmax()]
    caused, everyone = worst["caused_by_feedback"], worst["connected"] + worst["off_grid"]
    if caused < 1:
        return "Feedback drove out no one: as many leave in the control run, so there is no spiral."
    if worst["loop_gain"] < TIPPING_GAIN:
        verdict = "too few for a spiral"
    elif caused < _NOTICEABLE * everyone:
        verdict = f"but under {percent(_NOTICEABLE)} of all, too few for a spiral"
    else:
        verdict = "a spiral"
    return (
        f"By {worst['year']:.0f}, the rise in their fees has itself driven out {amount(caused)} "
        f"households ({percent(worst['loop_gain'], 1)} of those who left), {verdict}."
    )


def paying_years(result: Result) -> pd.DataFrame:
    """Return the years in which more than the last few homes of a collapse pay a fee."""
    connected = result.years["connected"]
    return result.years[connected >= _NOTICEABLE * connected[0]]


def _fee(result: Result) -> str:
    paid = paying_years(result)
    first, last = paid.iloc[0], paid.iloc[-1]
    sentence = f"The mean grid fee is €{amount(last['grid_fee_eur'])} in {last['year']:.0f}"
    if result.scenario.dso.feedback and (last["off_grid"] > 0 or has_equipment(result)):
        moved = "left or bought equipment" if has_equipment(result) else "left"
        return f"{sentence}, against €{amount(last['grid_fee_control_eur'])} had no one {moved}."
    return f"{sentence}, against €{amount(first['grid_fee_eur'])} in {first['year']:.0f}."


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
