"""Rooftop PV."""

import numpy as np
import pandas as pd

from gridspiral.core.arrays import Flags, Floats, knot_weights
from gridspiral.core.trajectory import by_year
from households.inputs import builtin, dutch_record
from households.ongrid import start
from households.ongrid.technologies.technology import Load, Technology


class Pv(Technology, name="pv", label="PV"):
    """Panels on the home's own roof. Sizes are in kWp."""

    size_column = off_grid_part = "pv_kwp"
    needs_roof = True

    def __post_init__(self) -> None:
        pv = self.settings.pv
        if pv.replaced == "system":
            self.lifetime_years, self.upkeep = pv.replacement_years, pv.upkeep
        else:
            new_inverters = pv.inverter_share / pv.replacement_years
            self.lifetime_years, self.upkeep = pv.lifetime_years, pv.upkeep + new_inverters

    def sizes(self) -> tuple[float, ...]:
        return self.settings.options.pv_sizes_kwp if self.settings.options.pv else ()

    def price_eur(self, size: float, year: int) -> Floats:
        pv, job_eur = self.settings.pv, by_year(self.settings.options.pv_fixed_eur, year)
        return job_eur * (1 + by_year(pv.vat, year)) + size * pv.eur_per_kwp(year)

    def fits(self, size: float) -> Flags:
        return size <= self.settings.pv.roof_kwp(self.stock, self.settings.years).T

    def load(self) -> Load:
        suns = self.profiles.suns[:, : self.profiles.sizing_years]
        return Load(-suns.reshape(len(suns), -1))

    def installed(self, able: Floats) -> dict[float, Floats]:
        """Give each province CBS's share of homes, in the sizes on either side of CBS's mean."""
        if self.settings.options.recorded_start:
            counted = start.pv(self.settings.start_year)
            country = start.dwellings(self.settings.start_year)
        else:
            counted = dutch_record.pv().loc[2019]
            thesis = pd.read_csv(builtin.STOCK_FILE).groupby("province")
            country = thesis[["owners", "renters"]].sum().sum(axis=1)
        shares = counted["installations"] / country
        mean_kwp = counted["capacity_kwp"] / counted["installations"]

        sizes, provinces = sorted(set(self.sizes())), list(self.stock.province)
        largest_kwp = np.max([size * self.fits(size)[0] for size in sizes], axis=0)
        wanted = self.settings.options.pv_installed * shares[provinces].to_numpy()
        with_pv = self.stock.shared_out(wanted, able * (largest_kwp > 0)[:, None])
        size_kwp = np.minimum(mean_kwp[provinces].to_numpy(), largest_kwp)
        nearness = knot_weights(size_kwp, sizes).T
        return {size: with_pv * near[:, None] for size, near in zip(sizes, nearness, strict=True)}
