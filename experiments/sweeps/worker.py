"""What a worker does: one run at a time, of which it returns a few numbers."""

import os
import pickle
import sys
from contextlib import suppress
from typing import NamedTuple

from abm.runner import run_on
from abm.scenario import Scenario
from experiments.sweeps.store import Outcome
from gridspiral.core.errors import InputError
from households.inputs.assemble import Inputs

_TRACED = (
    *("year", "connected", "grid_fee_eur", "income_share_on_grid", "avoided_co2_t", "off_grid"),
    *("poorest_fifth_bill_eur", "transfer_per_home_eur", "street_peak_kw_per_home", "total_co2_t"),
    *("pv_homes", "battery_homes", "gas_connected"),
)


class Task(NamedTuple):
    """One run, apart from its inputs, which many runs share."""

    scenario: Scenario
    traced: bool


def perform(task: Task, inputs: Inputs) -> Outcome:
    """Do a run. If it fails, that is its outcome, so that the other runs go on."""
    try:
        result = run_on(task.scenario, inputs)
        years = {name: result.years[name].tolist() for name in _TRACED if task.traced}
        return Outcome(result.headline, years, [source.role for source in result.sources])
    except InputError as error:
        return Outcome.failure(str(error))
    except Exception as error:
        return Outcome.failure(f"{type(error).__name__}: {error}")


def serve() -> None:
    """Answer tasks on standard input until it closes, as it does when the client is killed."""
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a stray print must not garble an answer
    answer: Outcome | None = None  # the first says that we have started
    with suppress(EOFError, OSError, pickle.UnpicklingError), answers:
        while True:
            pickle.dump(answer, answers)
            answers.flush()
            task, new_inputs = pickle.load(sys.stdin.buffer)
            if new_inputs is not None:
                inputs = new_inputs
            answer = perform(task, inputs)
