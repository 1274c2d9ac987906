"""The report of `gridspiral bill`."""

import pandas as pd

from abm.configuration.writing import to_toml
from experiments.one_home import bill_words as words
from experiments.one_home.billing import HomeBill
from experiments.reports.charts import Chart, bars, lines
from experiments.reports.page import Report, Section
from households.ongrid.metering.hours import O_CLOCK


def bill_report(bill: HomeBill) -> Report:
    """Return the page and the files for one home's bill."""
    parts, designs, batteries = words.tables(bill)
    return Report(
        title=f"The electricity bill of {bill.sources[0].description} ({bill.meter.name})",
        finding=words.sentences(bill),
        sections=[
            Section("What you pay", [parts, _average_day(bill)]),
            Section("If the grid fee changes", [_fees(bill), designs]),
            Section("Would a battery pay?", [_batteries(bill), batteries]),
        ],
        sources=bill.sources,
        notes=bill.notes,
        tables={"designs": bill.designs, "options": bill.options},
        texts={"scenario.toml": to_toml(bill.scenario)},
        facts={"answer": bill.answer},
    )


def _average_day(bill: HomeBill) -> Chart:
    hours = {"Taken": bill.meter.hourly_import_kwh, "Fed in": bill.meter.hourly_export_kwh}
    day = pd.DataFrame(hours).groupby(O_CLOCK).mean().rename_axis("o_clock")
    caption = "The hours matter on an hourly contract, and under the grid tariff planned for 2029."
    title, shown = "An average day at the meter", day.loc[:, day.any()]
    return lines("average_day", title, caption, shown, "kWh in the hour", x="O'clock")


def _fees(bill: HomeBill) -> Chart:
    fees = bill.designs.drop_duplicates("design").set_index("design")[["grid_fee_eur"]]
    caption = "The grid costs the same under each: they differ in who pays for it."
    title = f"This home's grid fee in {bill.year}"
    return bars("grid_fee", title, caption, fees.rename(index=words.design_label), "€ a year")


def _batteries(bill: HomeBill) -> Chart:
    options, life = bill.options, bill.scenario.battery.lifetime_years
    saved_eur = options["mean_saving_eur"] * life
    money = {
        "Price and upkeep": saved_eur - options["lifetime_gain_eur"],
        f"Saved in {life} years": saved_eur,
    }
    labels = [f"{row.battery_kwh:g} kWh, {row.contract} contract" for row in options.itertuples()]
    wide = pd.DataFrame(money).set_axis(pd.Index(labels, name="battery"))
    caption = "A battery pays if it saves more than it costs."
    return bars("batteries", "What a battery costs and saves in its life", caption, wide, "€")
