"""What a year of use looks like to those who send the bill."""

from typing import NamedTuple

import numpy as np

from gridspiral.core.arrays import Floats


class Usage(NamedTuple):
    """A year at the electricity meter. Each field is an array with a value for each home."""

    import_kwh: Floats
    export_kwh: Floats
    peak_hours_kwh: Floats  # imports in the daily peak window
    peak_kw: Floats  # the mean of each month's highest hourly import
    priced_import_kwh: Floats  # each hour's import times its price over the year's mean price
    priced_export_kwh: Floats
    weighted_kwh: Floats = np.zeros(())  # each hour's import times its weight in the tariff of 2029

    def netted_kwh(self, net_metering: bool) -> Floats:
        """Return the exports that cancel imports. They never exceed the year's imports."""
        return np.minimum(self.import_kwh, self.export_kwh) * net_metering

    def billed_kwh(self, net_metering: bool) -> Floats:
        """Return the imports on which tax, and a fee by volume, are due."""
        return self.import_kwh - self.netted_kwh(net_metering)
