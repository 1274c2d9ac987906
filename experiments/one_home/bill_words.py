"""A home's bill in sentences and tables, for the terminal and for the page."""

import pandas as pd

from experiments.one_home.billing import HomeBill
from experiments.one_home.terms import CONTRACTS
from experiments.reports.tables import Table

_PARTS = {
    "supply": "Electricity taken",
    "energy_tax": "Energy tax on it",
    "fixed_supply": "Supplier's fixed fee",
    "tax_credit": "Tax credit",
    "grid_fee": "Grid fee",
    "export_charge": "Supplier's charge for feeding in",
    "export_credit": "Credit for feeding in",
    "price_cap": "Price cap",
}
_DESIGNS = {
    "fixed": "The same for every home",
    "volumetric": "By the kWh",
    "time_of_use": "By the kWh, dearer at peak hours",
    "peak": "By the month's highest hour",
    "nl_2029": "The Dutch plan for 2029",
    "flanders": "By the peak, as in Flanders",
    "mix": "The scenario's mix",
}
_ON = {"fixed": "a fixed contract", "hourly": "an hourly contract"}


def sentences(bill: HomeBill) -> list[str]:
    """Return the answer in words."""
    usage, parts = bill.usage, bill.parts_eur
    other = next(contract for contract in CONTRACTS if contract != bill.contract)
    totals = totals_by_design(bill)
    other_eur = totals[other][bill.rules.design] - sum(parts.values())
    planned_eur = totals[bill.contract]["nl_2029"] - totals[bill.contract]["fixed"]
    return [
        f"In {bill.year} this home's electricity bill is {_euros(sum(parts.values()))}.",
        f"It takes {usage.import_kwh:,.0f} kWh a year and feeds in {usage.export_kwh:,.0f} kWh, "
        f"on {_ON[bill.contract]}. Its grid fee is {_euros(parts['grid_fee'])}. "
        "All amounts include VAT.",
        _net_metering(bill),
        f"On {_ON[other]} it would pay {_more(other_eur)}.",
        f"Under the grid tariff planned for 2029, which is not final, it pays {_more(planned_eur)} "
        "than under a fixed fee.",
        _best_battery(bill, other_eur),
    ]


def totals_by_design(bill: HomeBill) -> pd.DataFrame:
    """Return the bill with a row for each design and a column for each contract."""
    return bill.designs.pivot_table("bill_eur", "design", "contract", sort=False)


def design_label(name: str) -> str:
    """Say what a design charges for. A user's own keeps its name."""
    return _DESIGNS.get(name, name)


def parts_table(bill: HomeBill) -> Table:
    """Return the year's bill by part, on both contracts."""
    rows = bill.designs[bill.designs["design"] == bill.rules.design].set_index("contract")
    labels = {f"{name}_eur": _PARTS[name] for name in bill.parts_eur} | {"bill_eur": "Total"}
    shown = rows[list(labels)].rename(columns=labels).T.round()
    shown.columns = pd.Index([f"{contract.capitalize()} contract (€)" for contract in rows.index])
    tariff = bill.prices.tariff
    supply = tariff.supply_eur_per_kwh * (1 + tariff.vat)
    tax = (tariff.tax_eur_per_kwh + tariff.levy_eur_per_kwh) * (1 + tariff.vat)
    caption = (
        f"A kWh costs €{supply:.3f}, and €{tax:.3f} in tax. Hourly prices swing around that same "
        "price. A minus is money for the home."
    )
    return Table(f"The bill of {bill.year}", shown.reset_index(names="Part"), caption)


def designs_table(bill: HomeBill) -> Table:
    """Return the grid fee and the bill under each design."""
    totals = totals_by_design(bill)
    shown = {
        "Grid tariff": totals.index.map(design_label),
        "Grid fee (€)": bill.designs.groupby("design", sort=False)["grid_fee_eur"].first(),
        **{f"Bill, {contract} contract (€)": totals[contract] for contract in CONTRACTS},
    }
    mean_eur = bill.prices.mean_fee_eur * (1 + bill.prices.tariff.vat)
    caption = (
        f"As if each were in force in {bill.year}, and the home changed no habit. "
        f"Under each, the country's average home pays a fee of {_euros(mean_eur)}."
    )
    return Table("Under each grid tariff", pd.DataFrame(shown).round(), caption)


def batteries_table(bill: HomeBill) -> Table:
    """Return what each battery costs and saves."""
    life, options = bill.scenario.battery.lifetime_years, bill.options
    money = {
        "investment_eur": "Price (€)",
        "saving_eur": f"Saves in {bill.year} (€)",
        "mean_saving_eur": "Saves a year, on average (€)",
        "lifetime_gain_eur": f"Gain after {life} years (€)",
    }
    shown = {
        "Battery": [f"{size:g} kWh" for size in options["battery_kwh"]],
        "Contract": options["contract"],
        **{label: options[name].round() for name, label in money.items()},
        "Pays back": ["never" if pd.isna(x) else f"{x:.1f} years" for x in options.payback_years],
    }
    caption = (
        f"Against the same contract without a battery, at the prices of {bill.year} and under each "
        "later year's rules. The gain is after the price and upkeep, and counts no interest."
    )
    return Table("With a battery", pd.DataFrame(shown), caption)


def tables(bill: HomeBill) -> list[Table]:
    """Return every table."""
    return [parts_table(bill), designs_table(bill), batteries_table(bill)]


def _net_metering(bill: HomeBill) -> str:
    ends, extra_eur = bill.scenario.export.net_metering_ends, bill.end_of_net_metering_eur
    if not bill.usage.export_kwh:
        return "The file shows no feed-in, so the home has no net metering to lose."
    said = f"With the end of net metering in {ends}, it pays {_more(extra_eur)} a year"
    with_vat = 1 + bill.prices.tariff.vat
    before, after = (rules.export.charge_eur_per_kwh * with_vat for rules in bill.around_the_end)
    if before == after:
        return f"{said}."
    return (
        f"{said}, if the supplier's charge for feeding in goes from €{before:.3f} "
        f"to €{after:.3f} a kWh."
    )


def _best_battery(bill: HomeBill, other_contract_eur: float) -> str:
    paying = bill.options.dropna(subset="payback_years")
    if paying.empty:
        life = bill.scenario.battery.lifetime_years
        return f"No battery pays for itself within its life of {life} years."
    best = paying.sort_values("payback_years").iloc[0]
    said = (
        f"A battery of {best['battery_kwh']:g} kWh on {_ON[best['contract']]} pays back soonest: "
        f"its {_euros(best['investment_eur'])} in {best['payback_years']:.1f} years"
    )
    if best["contract"] == bill.contract:
        return f"{said}."
    return f"{said}, not counting the {_more(other_contract_eur)} a year of that contract itself."


def _euros(eur: float) -> str:
    return f"{'-' if round(eur) < 0 else ''}€{abs(eur):,.0f}"


def _more(eur: float) -> str:
    return f"{_euros(abs(eur))} {'less' if round(eur) < 0 else 'more'}"
