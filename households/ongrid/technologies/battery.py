"""The home battery."""

from gridspiral.core.arrays import Floats
from gridspiral.core.trajectory import by_year
from households.ongrid.settings import HomeSettings
from households.ongrid.technologies.technology import Attitude, Storage, Technology


def battery_price_eur(settings: HomeSettings, size_kwh: float, year: int) -> Floats:
    """Return the installed price of a battery."""
    job_eur = by_year(settings.options.battery_fixed_eur, year)
    return job_eur + size_kwh * settings.battery.eur_per_kwh(year)


class Battery(Technology, name="battery", label="battery"):
    """Stores the home's surplus for the evening, or cheap hours for dear ones. Sizes are in kWh."""

    off_grid_part = "battery_kwh"
    goes_with = "pv"

    def __post_init__(self) -> None:
        battery, options = self.settings.battery, self.settings.options
        self.lifetime_years, self.upkeep = battery.lifetime_years, battery.upkeep
        self.needs = "pv" if options.battery_needs_pv else ""
        self.needs_consent = not self.needs  # those who have PV are past that
        self.attitude = Attitude(
            innovation=options.battery_innovation, price_spread=options.battery_price_spread
        )

    def sizes(self) -> tuple[float, ...]:
        options = self.settings.options
        on_sale = options.battery and (options.pv or not self.needs)
        return options.battery_sizes_kwh if on_sale else ()

    def keen_share(self, year: int) -> float:
        return float(by_year(self.settings.options.battery_keen_share, year))

    def price_eur(self, size: float, year: int) -> Floats:
        return battery_price_eur(self.settings, size, year)

    def storage(self) -> Storage:
        battery = self.settings.battery
        return Storage(battery.usable_share, battery.most_kw_per_kwh)
