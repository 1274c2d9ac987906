"""The states that a household can be in: each combination of equipment, and off the grid."""

from collections.abc import Iterable
from functools import cached_property
from itertools import product

import numpy as np

from gridspiral.core.arrays import Flags, Floats, Ints
from households.inputs.records import Stock
from households.offgrid.profiles import Profiles
from households.ongrid.settings import HomeSettings
from households.ongrid.technologies import TECHNOLOGIES, Technology

BARE, OFF_GRID = 0, -1  # the first state and the last
CONNECTED = slice(OFF_GRID)
NO_EQUIPMENT = "no equipment"

Equipment = dict[str, float]  # the size of each technology that a home has


class States:
    """The states that a scenario's technologies open. Arrays have a value for each state."""

    def __init__(self, settings: HomeSettings, stock: Stock, profiles: Profiles) -> None:
        known = [kind(settings, stock, profiles) for kind in TECHNOLOGIES.values()]
        self.technologies = [technology for technology in known if technology.sizes()]
        possible = list(filter(self._is_possible, self._combinations()))
        kinds = list(dict.fromkeys(map(self._label, possible)))
        self.equipment = sorted(possible, key=lambda one: kinds.index(self._label(one)))
        self._numbers = {frozenset(one.items()): n for n, one in enumerate(self.equipment)}

        # A home off the grid counts as having none of the equipment, and keeps its boiler.
        # Those who took a heat pump or a car with them are told apart by the way that they left.
        every = [*self.equipment, {}]
        self.sizes = {x.name: np.array([one.get(x.name, 0.0) for one in every]) for x in known}
        self.has = {name: sizes > 0 for name, sizes in self.sizes.items()}
        self.connected = np.arange(len(self)) < len(self.equipment)
        self.on_gas = ~self.having(x for x in self.technologies if x.leaves_gas)
        self.priced_as_gas = self.having(x for x in self.technologies if x.priced_as_gas)
        self.steered = self.having(x for x in self.technologies if x.follows_prices)
        self.gas_share = np.ones(len(self))  # of what a boiler alone would burn
        for technology in self.technologies:
            self.gas_share *= 1 - self.has[technology.name] * technology.gas_saved

    def __len__(self) -> int:
        return len(self.equipment) + 1

    def having(self, technologies: Iterable[Technology]) -> Flags:
        """Mark the states that have any of these."""
        none = np.zeros(len(self), dtype=bool)
        return np.any([none, *(self.has[x.name] for x in technologies)], axis=0)

    @property
    def fittings(self) -> list[Technology]:
        """What a home keeps if it leaves, and an off-grid system must be sized for."""
        return [x for x in self.technologies if not (x.off_grid_part or x.follows_prices)]

    def labels(self) -> list[str]:
        """Return the kinds of equipment that each state bought. Like states follow each other."""
        return [*map(self._label, self.equipment), "off-grid"]

    def after_buying(self, technology: Technology, size: float) -> Ints:
        """Return where getting it takes each state: to itself, if it cannot."""
        kept = (_without(one, technology.replaces) for one in self.equipment)
        return self._numbered([{technology.name: size} | one for one in kept])

    def after_installing(self, technology: Technology, size: float) -> Ints:
        """As `after_buying`, but in the place of nothing else."""
        return self._numbered([{technology.name: size} | one for one in self.equipment])

    def after_scrapping(self, technology: Technology) -> Ints:
        """Return each state without this equipment, and without what needs it."""
        kept = (_without(one, technology.name) for one in self.equipment)
        return self._numbered([self._workable(one) for one in kept])

    def had_none_chosen(self, homes: Floats) -> Floats:
        """Return these homes as if none had left or bought anything. They keep their cars."""
        unmoved = np.zeros(homes.shape)
        width = self.unchosen.max() + 1
        unmoved[:, :width] = homes @ np.eye(width)[self.unchosen]
        return unmoved

    @cached_property
    def unchosen(self) -> Ints:
        """For each state, the state that has only what it did not buy."""
        given = {technology.name for technology in self.technologies if not technology.on_sale}
        kept = [{name: one[name] for name in given & one.keys()} for one in self.equipment]
        return np.array([*self._numbered(kept)[CONNECTED], BARE])

    def _label(self, equipment: Equipment) -> str:
        bought = (x.label for x in self.technologies if x.on_sale and x.name in equipment)
        return " + ".join(bought) or NO_EQUIPMENT

    def _is_possible(self, equipment: Equipment) -> bool:
        places = [x.place for x in self.technologies if x.place and x.name in equipment]
        return len(places) == len(set(places)) and equipment == self._workable(equipment)

    def _combinations(self) -> list[Equipment]:
        last_first = self.technologies[::-1]
        every = product(*((0.0, *sorted(set(x.sizes()))) for x in last_first))
        pairs = (zip(last_first, sizes, strict=True) for sizes in every)
        return [{x.name: size for x, size in one if size} for one in pairs]

    def _workable(self, equipment: Equipment) -> Equipment:
        """Return the equipment without any that lacks what it needs."""
        useful = (x.name for x in self.technologies if not x.needs or x.needs in equipment)
        return {name: equipment[name] for name in useful if name in equipment}

    def _numbered(self, equipment: list[Equipment]) -> Ints:
        numbers = (self._numbers.get(frozenset(one.items()), n) for n, one in enumerate(equipment))
        return np.array([*numbers, len(equipment)])


def _without(equipment: Equipment, name: str) -> Equipment:
    return {other: size for other, size in equipment.items() if other != name}
