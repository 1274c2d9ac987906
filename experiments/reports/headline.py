"""How the headline indicators of a run are named and scaled for a reader."""

from math import isnan
from typing import NamedTuple

import pandas as pd

from experiments.reports.drawing.look import fitting_unit
from experiments.reports.tables import Table, amount, readable


class Indicator(NamedTuple):
    """A column of `sweep.csv`. Figures are shown times `scale`, in `unit`."""

    name: str
    unit: str = ""
    scale: float = 1.0

    @property
    def label(self) -> str:
        """The name with its unit."""
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def worded(self, figure: float) -> str:
        """Write an unscaled figure for a sentence."""
        if self.unit in ("millions", "thousands") and not isnan(figure):
            return amount(figure)
        return f"{readable(figure * self.scale)} {self.unit}".strip()


INDICATORS = {
    "connected_final": Indicator("Connections in the last year", "millions", 1e-6),
    "first_defection_year": Indicator("First year of defection"),
    "off_grid_final": Indicator("Off the grid in the last year", "thousands", 1e-3),
    "off_grid_control_final": Indicator("Off the grid without feedback", "thousands", 1e-3),
    "caused_by_feedback_final": Indicator("Driven out by feedback", "thousands", 1e-3),
    "loop_gain_final": Indicator("Loop gain in the last year"),
    "grid_fee_final_eur": Indicator("Grid fee in the last year", "€"),
    "collapse_year": Indicator("Year of collapse"),
    "lcoe_first_eur_per_kwh": Indicator("Mean LCOE in the first year", "€/kWh"),
    "lcoe_final_eur_per_kwh": Indicator("Mean LCOE in the last year", "€/kWh"),
    "best_owner_saving": Indicator("Best saving for an owner", "%", 100),
    "best_renter_saving": Indicator("Best saving for a renter", "%", 100),
    "income_share_on_grid_final": Indicator("Income share on the grid, last year", "%", 100),
    "income_share_off_grid_final": Indicator("Income share off the grid, last year", "%", 100),
    "near_peak_hours_final": Indicator("Near the μCHP's peak, last year", "h"),
    "loss_of_load_hours_final": Indicator("Loss of load in the last year", "h"),
    "avoided_co2_total_t": Indicator("CO₂ avoided in all", "Mt", 1e-6),
    "shifted_cost_total_eur": Indicator("Costs shifted in all", "million €", 1e-6),
    "transfer_total_eur": Indicator("Transfers between homes in all", "million €", 1e-6),
    "revenue_shortfall_total_eur": Indicator("Revenue shortfall in all", "million €", 1e-6),
    "lost_energy_tax_total_eur": Indicator("Energy tax lost in all", "million €", 1e-6),
    "co2_total_t": Indicator("CO₂ emitted in all", "Mt", 1e-6),
    "pv_homes_final": Indicator("Homes with PV in the last year", "millions", 1e-6),
    "battery_homes_final": Indicator("Homes with a battery, last year", "millions", 1e-6),
    "heat_pump_homes_final": Indicator("Homes with a heat pump, last year", "millions", 1e-6),
    "energy_poor_final": Indicator("Energy-poor homes, last year", "millions", 1e-6),
    "gas_fee_final_eur": Indicator("Gas grid fee in the last year", "€"),
    "peak_load_final_mw": Indicator("Peak load in the last year", "MW"),
    "hybrid_homes_final": Indicator("Homes with a hybrid, last year", "millions", 1e-6),
    "car_homes_final": Indicator("Homes that charge a car, last year", "millions", 1e-6),
    "gas_connected_final": Indicator("Gas connections in the last year", "millions", 1e-6),
    "poorest_fifth_bill_final_eur": Indicator("Poorest fifth's bill, last year", "€"),
    "transfer_per_home_final_eur": Indicator("Shifted to a home without equipment, last year", "€"),
    "street_peak_final_kw": Indicator("Street's peak in the last year", "kW a home"),
    "co2_final_t": Indicator("CO₂ emitted in the last year", "Mt", 1e-6),
}


def indicator(column: str) -> Indicator:
    """Describe a column. One that is not listed above goes by its own name, which has its unit."""
    return INDICATORS.get(column, Indicator(column))


def scaled(table: pd.DataFrame, column: str) -> pd.Series:
    """Return an indicator as it is shown, under its label. It is empty if no run has it."""
    figures = table.get(column, pd.Series(float("nan"), table.index))
    return (figures.astype(float) * indicator(column).scale).rename(indicator(column).label)


def fitted(table: pd.DataFrame, column: str) -> pd.Series:
    """As `scaled`, but in a unit that suits the size of the stock."""
    figures = scaled(table, column)
    label, factor = fitting_unit(str(figures.name), figures.abs().max())
    return (figures * factor).rename(label)


def headline_table(title: str, headlines: pd.DataFrame) -> Table:
    """Turn a row for each run into a column for each, without the indicators that none has."""
    shown = pd.DataFrame([fitted(headlines, column) for column in headlines]).dropna(how="all")
    return Table(title, shown.reset_index(names="Indicator", allow_duplicates=True))


def with_whole_years(table: pd.DataFrame) -> pd.DataFrame:
    """Make a table write 2037, not 2037.0, also where some of its years are empty."""
    years = [name for name in table if name.endswith("_year") and "." not in name]
    return table.astype({name: "Int64" for name in years if not (table[name] % 1).any()})
