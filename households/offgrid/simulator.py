"""Energy totals of candidates on request, remembered so that none is simulated twice."""

import hashlib
from collections import OrderedDict
from collections.abc import Callable
from threading import Lock

import numpy as np

from gridspiral.core.arrays import Floats, Ints
from households.offgrid.candidates import Candidates
from households.offgrid.dispatch import Rules, dispatch_types
from households.offgrid.kernels import DRAIN, MIN_RATING, RATING, TOTALS, WASTED
from households.offgrid.profiles import Profiles

Index = tuple[Ints, ...]  # along type, year (or period), PV size and battery size
_KEPT_SIMULATORS = 2


class Simulator:
    """Dispatches the candidates of one physical setup. Any number of price sets can share it."""

    def __init__(self, profiles: Profiles, candidates: Candidates, rules: Rules) -> None:
        self.profiles, self.rules = profiles, rules
        self.rows, self.shape = candidates.rows, candidates.shape
        self.simulated = 0  # systems so far
        self._sized: dict[int, _Memo] = {}
        self._operated = _Memo(len(TOTALS))

    def sized(self, at: Index, span: int = 1) -> Floats:
        """Return the totals, up to WASTED, of systems whose μCHP is sized to the target.

        With a `span` of several years, `at` counts periods of that length. The system is then
        an imaginary one with the best of each year: the most PV, storage and use for heat, and a
        battery that delivers at the highest power but drains at the lowest. In no hour does it
        need more backup than in any year of the period, so its totals bound theirs from below.
        """

        def simulate(new: Index) -> Floats:
            totals = dispatch_types(self.profiles, new[0], self.systems(new, span), self.rules)
            return totals[: WASTED + 1]

        return self._recall(self._sized.setdefault(span, _Memo(WASTED + 1)), at, simulate)

    def operated(self, at: Index) -> Floats:
        """Return all totals of sized systems in the operating years."""

        def simulate(new: Index) -> Floats:
            ratings = self.sized(new)[RATING]
            return dispatch_types(self.profiles, new[0], self.systems(new), self.rules, ratings)

        return self._recall(self._operated, at, simulate)

    def systems(self, at: Index, span: int = 1) -> Floats:
        """Return candidates as the kernels take them."""
        periods = np.arange(0, self.shape[1], span)
        systems = np.empty((len(self.rows), len(at[0])))
        for number, row in enumerate(self.rows):
            kindest = np.minimum if number in (DRAIN, MIN_RATING) else np.maximum
            best = kindest.reduceat(row, periods, axis=1) if span > 1 else row
            systems[number] = np.broadcast_to(best, (*best.shape[:2], *self.shape[2:]))[at]
        return systems

    def _recall(self, memo: "_Memo", at: Index, simulate: Callable[[Index], Floats]) -> Floats:
        keys = np.asarray(np.ravel_multi_index(at, self.shape))
        with memo.lock:
            new = np.sort(keys[~np.isin(keys, memo.keys, assume_unique=True)])
            if len(new):
                memo.add(new, simulate(np.unravel_index(new, self.shape)))
                self.simulated += len(new)
            return memo.totals[:, np.searchsorted(memo.keys, keys)]


class _Memo:
    """Columns of totals in the order of their keys."""

    def __init__(self, rows: int) -> None:
        self.keys = np.empty(0, dtype=np.int64)
        self.totals = np.empty((rows, 0))
        self.lock = Lock()

    def add(self, keys: Ints, totals: Floats) -> None:
        places = np.searchsorted(self.keys, keys)
        self.keys = np.insert(self.keys, places, keys)
        self.totals = np.insert(self.totals, places, totals, axis=1)


_simulators: OrderedDict[object, Simulator] = OrderedDict()
_registry_lock = Lock()


def shared_simulator(profiles: Profiles, candidates: Candidates, rules: Rules) -> Simulator:
    """Return a recent simulator with exactly this physics, or a new one."""
    digest = hashlib.sha256(b"".join(row.tobytes() for row in candidates.rows)).digest()
    key = (profiles, rules, candidates.shape, digest)
    with _registry_lock:
        _simulators.setdefault(key, Simulator(profiles, candidates, rules))
        _simulators.move_to_end(key)
        if len(_simulators) > _KEPT_SIMULATORS:
            _simulators.popitem(last=False)
        return _simulators[key]


def forget_simulators() -> None:
    """Drop all remembered totals."""
    _simulators.clear()
