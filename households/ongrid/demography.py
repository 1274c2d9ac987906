"""What happens to homes without their deciding: building, demolition, and what outlooks give."""

import numpy as np

from gridspiral.core.arrays import Floats, share_of
from gridspiral.core.trajectory import by_year
from households.ongrid.building import new_home_shares, newest_types
from households.ongrid.cohorts import Cohorts
from households.ongrid.flows import give
from households.ongrid.settings import HomeSettings
from households.ongrid.states import BARE, CONNECTED, States
from households.ongrid.technologies import Technology


class Demography:
    """Makes the homes of the first year, and renews the stock after each. All is by cohort."""

    def __init__(self, settings: HomeSettings, states: States, cohorts: Cohorts) -> None:
        self._settings, self._states, self._cohorts = settings, states, cohorts
        dwellings = by_year(settings.building.dwellings, settings.years)
        growth = dwellings / dwellings[0]
        self._added = np.diff(growth, append=growth[-1]) * cohorts.households.sum()
        self._newest = newest_types(cohorts.stock)[cohorts.type]
        self._new_shares = cohorts.spread_over(new_home_shares(cohorts.stock))

        without_gas = np.zeros(len(states))
        for technology in states.technologies:
            state = states.after_buying(technology, min(technology.sizes()))[BARE]
            without_gas[state] += technology.new_home_share
        # The share of each year's new homes in each state.
        gas_share = by_year(settings.building.gas_share, settings.years)
        self._new_home = np.outer(1 - gas_share, without_gas)
        self._new_home[:, BARE] = np.maximum(1 - self._new_home.sum(axis=1), 0)
        self._given = [
            (states.has[x.name] * 1.0, share, states.after_buying(x, 1), states.after_scrapping(x))
            for x in states.technologies
            if (share := x.given_share()) is not None
        ]

    def starting_homes(self) -> Floats:
        """Return the households by state, with the equipment that is already installed."""
        states, cohorts = self._states, self._cohorts
        homes = np.outer(cohorts.households, np.arange(len(states)) == BARE)
        for technology in states.technologies:
            for size, share in technology.installed(self._able_at_start(technology)).items():
                wanted = cohorts.of(share) * cohorts.households
                give(homes, wanted, states.after_installing(technology, size))
        self.allot(0, homes)
        return homes

    def built_with(self, homes: Floats) -> Floats:
        """Return those of the first year's homes that came with their heating, and never chose."""
        states = self._states
        like_new = states.having(x for x in states.technologies if x.new_home_share > 0)
        return homes * np.outer(self._newest, like_new)

    def rebuild(self, now: int, homes: Floats) -> tuple[Floats, float]:
        """Meet the next year's count. Return the homes built, and the number demolished.

        Homes off the grid are left standing, and so are the newest if there are any others.
        """
        is_old = ~self._newest | self._newest.all()
        old = is_old @ homes[:, CONNECTED].sum(axis=1)
        demolished = min(max(self._settings.building.demolition * old, -self._added[now]), old)
        homes[:, CONNECTED] *= 1 - is_old[:, None] * share_of(demolished, old)
        number = max(self._added[now] + demolished, 0)
        built = np.outer(number * self._new_shares, self._new_home[now])
        homes += built
        return built, demolished

    def allot(self, now: int, homes: Floats) -> None:
        """Give or take away cars and the like, until each cohort has that year's share."""
        for has, share, after_getting, after_losing in self._given:
            wanted = share[now, self._cohorts.type] * (homes @ self._states.connected)
            lacking = wanted - homes @ has
            give(homes, lacking, after_getting)
            give(homes, np.where(lacking < -1e-6, -lacking, 0), after_losing)  # or only rounding

    @property
    def is_still(self) -> bool:
        """Whether no home is ever built or demolished."""
        return not (self._added.any() or self._settings.building.demolition)

    def _able_at_start(self, technology: Technology) -> Floats:
        barriers = technology.needs_consent, technology.needs_roof
        return self._cohorts.able(self._settings, *barriers)[0]
