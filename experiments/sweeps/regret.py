"""How policies compare across futures. Regret is the distance to the best policy in a future."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

# The main outcomes, and which way is better. Of equipment, that is not ours to say.
OUTCOMES = {
    "off_grid_final": "lower",
    "caused_by_feedback_final": "lower",
    "connected_final": "higher",
    "grid_fee_final_eur": "lower",
    "poorest_fifth_bill_final_eur": "lower",
    "transfer_per_home_final_eur": "lower",
    "energy_poor_final": "lower",
    "street_peak_final_kw": "lower",
    "peak_load_final_mw": "lower",
    "co2_final_t": "lower",
    "co2_total_t": "lower",
    "gas_fee_final_eur": "lower",
    "gas_connected_final": None,
    "pv_homes_final": None,
    "battery_homes_final": None,
    "heat_pump_homes_final": None,
    "hybrid_homes_final": None,
    "car_homes_final": None,
}
_SUMMARY = ["median", "p5", "p95", "difference_median", "difference_p5", "difference_p95"]
_QUANTILES = [0.5, 0.05, 0.95]
_TIE = 1e-9  # of a figure's size


def outcome_table(runs: pd.DataFrame, policies: Sequence[str]) -> pd.DataFrame:
    """Return `outcomes.csv`: each outcome's spread, and its difference from the first policy."""
    rows = []
    for outcome, figures in _by_future(runs, policies):
        differences = _beyond(figures, figures[policies[0]])
        for policy in policies:
            own, more = figures[policy], differences[policy]
            beats = {"lower": more < 0, "higher": more > 0}.get(OUTCOMES[outcome] or "")
            share = np.nan if beats is None or policy == policies[0] else beats.mean()
            spread = *own.quantile(_QUANTILES), *more.quantile(_QUANTILES)
            rows.append((policy, outcome, *spread, share, len(own)))
    return pd.DataFrame(rows, columns=["policy", "outcome", *_SUMMARY, "beats_first", "futures"])


def regret_table(runs: pd.DataFrame, policies: Sequence[str]) -> pd.DataFrame:
    """Return `regret.csv`. Policies that tie are all best, so the shares may add up to over 1."""
    rows = []
    for outcome, figures in _by_future(runs, policies):
        if better := OUTCOMES[outcome]:
            best = figures.min(axis=1) if better == "lower" else figures.max(axis=1)
            for policy, regret in _beyond(figures, best).abs().items():
                scores = (regret == 0).mean(), regret.max(), regret.mean()
                rows.append((policy, outcome, better, *scores))
    columns = ["policy", "outcome", "better", "share_best", "worst_regret", "mean_regret"]
    return pd.DataFrame(rows, columns=columns)


def _by_future(runs: pd.DataFrame, policies: Sequence[str]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield each outcome by future and policy, for the futures in which all policies have it."""
    for outcome in filter(runs.columns.__contains__, OUTCOMES):
        figures = runs.pivot(index="future", columns="policy", values=outcome)
        if len(complete := figures[list(policies)].dropna()):
            yield outcome, complete


def _beyond(figures: pd.DataFrame, mark: pd.Series) -> pd.DataFrame:
    """Subtract a figure for each future. What is only rounding counts as no difference."""
    differences = figures.sub(mark, axis=0)
    return differences.mask(differences.abs() <= _TIE * np.maximum(figures.abs(), 1), 0.0)
