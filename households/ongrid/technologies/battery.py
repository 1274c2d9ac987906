"""The home battery."""

from gridspiral.core.arrays import Floats
from gridspiral.core.trajectory import by_year
from households.ongrid.technologies.technology import Storage, Technology

_UNLIMITED_KW = 1e9


class Battery(Technology, name="battery", label="battery"):
    """Stores the home's surplus for the evening. Sizes are in kWh."""

    off_grid_part = "battery_kwh"
    needs = "pv"
    needs_consent = False  # those who have PV are past that

    def __post_init__(self) -> None:
        battery = self.settings.battery
        self.lifetime_years, self.upkeep = battery.lifetime_years, battery.upkeep

    def sizes(self) -> tuple[float, ...]:
        options = self.settings.options
        return options.battery_sizes_kwh if options.battery and options.pv else ()

    def price_eur(self, size: float, year: int) -> Floats:
        job_eur = by_year(self.settings.options.battery_fixed_eur, year)
        return job_eur + size * self.settings.battery.eur_per_kwh(year)

    def storage(self) -> Storage:
        battery = self.settings.battery
        return Storage(battery.usable_share, battery.power_kw_per_kwh or _UNLIMITED_KW)
