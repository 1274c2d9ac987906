"""The bill of a meter file that came from the page."""

import os
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

from abm.configuration.reading import parse_assignments
from abm.scenario import Scenario
from experiments.one_home.api import bill
from experiments.one_home.bill_page import bill_report
from experiments.reports.page import Report
from gridspiral.core.errors import InputError

_OWN_PRICE = "retail.supply_eur_per_kwh"


def uploaded_bill(
    name: str, content: IO[bytes], form: Mapping[str, str], scenario: Scenario
) -> Report:
    """Bill a file, with the form's `year` and any `column`, `unit` and `price`."""
    if not form["year"].isdecimal():
        raise InputError("Give the year of the bill, such as 2027.")
    own_price = [f"{_OWN_PRICE}={form['price']}"] if form.get("price") else []
    with TemporaryDirectory() as folder:
        path = Path(folder, Path(name).name)  # messages and the report call it by its name
        try:
            path.write_bytes(content.read())
        except (OSError, ValueError):
            raise InputError(f"'{name}' could not be stored. Try it under a plain name.") from None
        try:
            home = bill(
                path,
                column=form.get("column") or None,
                unit=form.get("unit") or None,
                year=int(form["year"]),
                scenario=scenario,
                changes=parse_assignments(own_price),
            )
        except InputError as error:
            raise InputError(str(error).replace(folder + os.sep, "")) from None
    return bill_report(home)
