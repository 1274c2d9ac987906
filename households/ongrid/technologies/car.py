"""The electric car."""

import numpy as np

from gridspiral.core.arrays import Floats
from gridspiral.core.trajectory import by_year
from households.inputs.builtin import kind_or_row
from households.ongrid.technologies.technology import Technology


class Car(Technology, name="car", label="car"):
    """A car that charges at home. The fleet's outlook, not a decision, says who has one."""

    on_sale = False
    charges_a_car = True

    def sizes(self) -> tuple[float, ...]:
        return (1.0,) if by_year(self.settings.cars.fleet, self.settings.years).any() else ()

    def given_share(self) -> Floats:
        """Fill the homes that can charge. The more have a car, the more new cars are a second."""
        cars, years = self.settings.cars, self.settings.years
        by_kind = dict(zip("FRSD", cars.can_charge, strict=True))
        can = np.array([by_kind[kind_or_row(dwelling)] for dwelling in self.stock.dwelling])
        room = np.average(can, weights=self.stock.households.sum(axis=1))
        per_home = by_year(cars.fleet, years) / by_year(self.settings.building.dwellings, years)
        filled = -np.expm1(-per_home * cars.home_share / max(room, 1e-9))
        return np.outer(filled, can)
