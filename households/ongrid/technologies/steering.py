"""Control of a home's equipment by prices."""

import numpy as np

from gridspiral.core.arrays import Floats
from gridspiral.core.trajectory import by_year
from households.ongrid.technologies.technology import Technology


class Steering(Technology, name="steered", label="steering"):
    """An hourly contract, and a controller that plans for it and for the grid fee."""

    on_sale = False
    follows_prices = True

    def sizes(self) -> tuple[float, ...]:
        return (1.0,) if self.given_share().any() else ()

    def given_share(self) -> Floats:
        share = by_year(self.settings.flexibility.share, self.settings.years)
        return np.outer(share, np.ones(len(self.stock)))
