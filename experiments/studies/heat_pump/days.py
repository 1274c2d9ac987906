"""Figures through time: a year's demand, and two days of the controller in each season."""

from calendar import month_name
from itertools import islice

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from experiments.reports.charts import PALETTE, Chart, legend_below
from experiments.studies.heat_pump.homes import USES, Neighbourhood
from experiments.studies.heat_pump.metered import STEPS
from experiments.studies.heat_pump.settings import StudySettings
from experiments.studies.heat_pump.systems import five_systems, years_of
from gridspiral.core.arrays import Floats
from households.inputs.records import DAYS, DAYS_IN_MONTH, MONTH_OF_DAY, resample

_STEPS_A_DAY = STEPS // DAYS
_MONTH_STARTS = np.cumsum((0, *DAYS_IN_MONTH[:-1]))
_ROWS = {
    "Home (kW)": {"pv_kw": "PV", "demand_kw": "Demand", "heat_pump_kw": "Of it, heat pump"},
    "Battery (kWh)": {
        "stored_kwh": "Charge",
        "reserved_kwh": "Reserved for demand peaks",
        "ceiling_kwh": "Leaves room for PV peaks",
    },
    "Flows (kW)": {"export_kw": "To the grid", "charging_kw": "Into the battery"},
}


def demand_chart(homes: Neighbourhood) -> Chart:
    """Chart the mean home's daily electricity by use, in the first weather year."""
    daily_kwh = 24 * np.mean([resample(home.uses_kw[0], DAYS) for home in homes], axis=0)
    table = pd.DataFrame({"day": np.arange(1, DAYS + 1)} | dict(zip(USES, daily_kwh, strict=True)))

    def draw(figure: Figure) -> None:
        ax = figure.subplots()
        labels = [use.replace("_", " ").capitalize() for use in USES]
        ax.stackplot(np.arange(DAYS), daily_kwh, labels=labels, lw=0)
        ax.set_xticks(_MONTH_STARTS, [month[:3] for month in month_name[1:]], ha="left")
        ax.set(ylabel="Electricity (kWh a day)", xlim=(0, DAYS - 1))
        legend_below(figure, ax, columns=5)

    caption = "The mean of the homes, with a heat pump. As Figure A.2."
    data = table.rename(columns={use: f"{use}_kwh" for use in USES})
    return Chart("demand", "A year of electricity use", caption, data, draw, 3.2)


def controller_chart(homes: Neighbourhood, settings: StudySettings) -> Chart | str:
    """Chart the days of the first year on which the middle home reserves most."""
    home = next(islice(homes, len(homes) // 2, None))
    year = next(years_of(home, five_systems(settings)["heat_pump_pv_battery"], settings))
    if (plan := year.plan) is None:
        return "The battery has no capacity or no power, so there is no controller to show."
    steps = pd.DataFrame(
        {
            "pv_kw": year.pv_kw,
            "demand_kw": year.load_kw,
            "heat_pump_kw": home.uses_kw[0, 1:].sum(axis=0),
            "stored_kwh": year.stored_kwh[:STEPS],
            "reserved_kwh": plan.charge.wanted_kwh[:STEPS],
            "ceiling_kwh": year.capacity_kwh - plan.room.wanted_kwh[:STEPS],
            "export_kw": year.grid_kw,
            "charging_kw": year.battery_kw,
        }
    )
    spells = {
        "Most room for PV": _two_days(steps, plan.room.least_kwh),
        "Most charge for demand": _two_days(steps, plan.charge.least_kwh),
    }

    def draw(figure: Figure) -> None:
        grid = figure.subplots(len(_ROWS), len(spells), sharex=True, sharey="row")
        for column, (reason, days) in zip(grid.T, spells.items(), strict=True):
            colours = iter(PALETTE[at] for at in (1, 0, 9, 2, 3, 4, 7, 2))
            for ax, lines in zip(column, _ROWS.values(), strict=True):
                for key, label in lines.items():
                    width = 3 if key == "stored_kwh" else 1.1  # it often lies under a reserve
                    ax.plot(days["hour"], days[key], lw=width, color=next(colours), label=label)
            limits = [-plan.charge.limit_kw, plan.room.limit_kw]
            column[-1].hlines(limits, 0, 48, "0.2", "--", lw=1, label="Limits")
            column[-1].set(xlabel="Hours", xticks=range(0, 49, 12), xlim=(0, 48))
            column[0].set_title(f"{reason}: from {days['from'].iloc[0]}", size=9, pad=22)
        for ax, label in zip(grid[:, 0], _ROWS, strict=True):
            ax.set_ylabel(label)
            ax.legend(loc="lower left", bbox_to_anchor=(0, 0.97), ncols=3).set_in_layout(False)
        figure.set_layout_engine("constrained", hspace=0.16)

    caption = (
        f"{home.name} with all three, in its first year. The battery steers by the two "
        f"reserves, which keeps import within {plan.charge.limit_kw:.1f} kW and export within "
        f"{plan.room.limit_kw:.1f} kW. As Figure C.2."
    )
    data = pd.concat(spells.values())
    return Chart("controller", "Two days of the controller, twice", caption, data, draw, 6.2)


def _two_days(steps: pd.DataFrame, reserve_kwh: Floats) -> pd.DataFrame:
    """Return the day on which a reserve is largest, after the day that prepares for it."""
    day = max(int(reserve_kwh[:STEPS].argmax()) // _STEPS_A_DAY - 1, 0)
    month = MONTH_OF_DAY[day]
    days = steps.iloc[day * _STEPS_A_DAY : (day + 2) * _STEPS_A_DAY].copy()
    days.insert(0, "hour", np.arange(len(days)) * 24 / _STEPS_A_DAY)
    days.insert(0, "from", f"{day - _MONTH_STARTS[month] + 1} {month_name[month + 1][:3]}")
    return days
