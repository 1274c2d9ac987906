"""Which worker does which run, so that runs with the same physics meet the same memory."""

import re
from collections.abc import Container
from functools import lru_cache

import numpy as np

from abm.idle import setting_notes
from abm.runner import sizing_key
from experiments.sweeps.design import Design
from gridspiral.core.arrays import Flags, Ints
from gridspiral.core.errors import InputError
from gridspiral.core.settings import Settings
from households.inputs.assemble import Inputs, load_inputs
from households.inputs.settings import InputFiles
from households.offgrid.settings import OffGridSettings
from households.ongrid.settings import HomeSettings

# Settings that value a system without changing its hours. A wrong guess only costs time.
_NO_PHYSICS = re.compile(
    r"^(finance|barriers)\.|payback|imitation|innovation|keen|deciding|[._](eur|price|priced|upkeep|hardware|installation|lifetime|outage)"
    r"|replace|inverter|revenue|vat|pays|income"
    r"|^building\.|^cars\.(fleet|home_share|can_charge)|^flexibility\.share|recorded_start|installed"
)
# The operator's settings that say which hours a meter counts apart.
_TIME_BLOCKS = re.compile(r"^dso\.(peak_hours$|nl_2029\.(?!fixed_share))")


class Survey:
    """A design whose every run and input file has been checked, before any run starts."""

    def __init__(self, design: Design, runs: range | None = None) -> None:
        """Check all runs, or those that are known so far."""
        self.inputs = lru_cache(maxsize=8)(self._inputs)
        self._design, self._identities = design, dict[InputFiles, str]()
        self._files: dict[InputFiles, int] = {}
        self._numbers: dict[int, int] = {}
        self._groups = np.zeros((4, design.size), dtype=np.int64)
        runs = runs or range(design.size)
        self.check(runs)
        self.notes = setting_notes(map(design.scenario_of, runs), design.keys)
        read = (source for one in self._files for source in self.inputs(one).sources)
        self.sources = list({repr(source): source for source in read}.values())

    def check(self, runs: range) -> None:
        """Check these runs, and note what each shares with others."""
        design, files, numbers = self._design, self._files, self._numbers
        dispatched, metered = (_physical(design, kind) for kind in (OffGridSettings, HomeSettings))
        metered += filter(_TIME_BLOCKS.search, design.keys)

        def numbered(text: str) -> int:
            return numbers.setdefault(hash(text), len(numbers))

        for run in runs:
            scenario, values = design.scenario_of(run), design.values(run)
            self._groups[:, run] = (
                files.setdefault(scenario.inputs, len(files)),
                numbered(repr([values[key] for key in dispatched])),
                numbered(repr([values[key] for key in metered])),
                numbered(sizing_key(scenario)),
            )

    def queue(self, wanted: Flags) -> "Queue":
        """Line up the wanted runs by inputs, off-grid physics, on-grid physics and sizing."""
        order = np.lexsort(self._groups[::-1])
        order = order[wanted[order]]
        return Queue(order, self._groups[2, order], self._groups[3, order])

    def _inputs(self, files: InputFiles) -> Inputs:
        inputs = load_inputs(files)
        if self._identities.setdefault(files, inputs.identity) != inputs.identity:
            raise InputError("An input file changed during the runs. Put it back as it was.")
        return inputs


def _physical(design: Design, settings: type[Settings]) -> list[str]:
    keys = (key for key in design.keys if key.partition(".")[0] in settings.model_fields)
    return [key for key in keys if not _NO_PHYSICS.search(key)]


class Queue:
    """Each worker works along its own stretch of the line, and then takes over half of another."""

    def __init__(self, runs: Ints, *shared: Ints) -> None:
        """`shared` numbers what each run has in common with others, the dearest first."""
        self._runs, self.waiting = runs, len(runs)
        self._borders = [np.flatnonzero(np.diff(groups)) + 1 for groups in shared]
        self._stretches: dict[object, range] = {None: range(len(runs))}

    def take(self, worker: object, present: Container[object]) -> int:
        """Return a worker's next run. Some run must be `waiting`."""
        stretch = self._stretches.get(worker) or self._take_over(present)
        self._stretches[worker] = stretch[1:]
        self.waiting -= 1
        return int(self._runs[stretch[0]])

    def _take_over(self, present: Container[object]) -> range:
        stretches = self._stretches
        for owner in [owner for owner in stretches if owner not in present]:
            if abandoned := stretches.pop(owner):
                return abandoned
        owner = max(stretches, key=lambda owner: len(stretches[owner]))
        start, stop = stretches[owner].start, stretches[owner].stop
        cut = (start + stop) // 2
        for borders in self._borders:
            if len(inside := borders[(start < borders) & (borders < stop)]):
                cut = int(inside[np.abs(inside - cut).argmin()])
                break
        stretches[owner] = range(start, cut)
        return range(cut, stop)
