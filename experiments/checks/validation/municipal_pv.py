"""How well downscaling does: each municipality's PV of 2022, predicted from that of 2019."""

import pandas as pd

from abm.accounts.downscaling import from_record, pv_record, scaled_to
from abm.results import Result
from abm.scenario import load_scenario
from experiments.reports.tables import Table
from households.inputs import dutch_record
from households.inputs.municipalities import municipalities, recorded_pv

KNOWN, PREDICTED = 2019, 2022  # at the end of the year, so our rows are those of the next


def predictions(result: Result) -> pd.DataFrame:
    """Return each method's homes with PV in 2022. Of that year, they know the provinces' totals."""
    unrecorded = load_scenario(result.scenario, {"options.recorded_start": False})
    by_type = result._shared_out(unrecorded).query(f"{KNOWN} < year <= {PREDICTED + 1}")
    tables = []
    for province, rows in by_type.groupby("province"):
        wide = rows.pivot(index="year", columns="municipality", values=["connected", "pv_homes"])
        places = municipalities().loc[wide["connected"].columns]
        homes = wide["connected"].to_numpy()
        totals = dutch_record.pv()["installations"].loc[KNOWN:PREDICTED, province].to_numpy()
        expected = scaled_to(totals, wide["pv_homes"].to_numpy() / homes, homes)
        known = {KNOWN + 1: pv_record(places)[KNOWN + 1]}
        ours = from_record(expected, homes, wide.index.to_numpy(), known)
        methods = {
            "Ours: 2019, and growth by type of home": ours[-1],
            "Keeping the shares of 2019": totals[-1] * recorded_pv()[0][KNOWN] / totals[0],
            "Sharing by dwellings": totals[-1] * places["dwellings"] / places["dwellings"].sum(),
        }
        tables.append(pd.DataFrame(methods, places.index))
    return pd.concat(tables)


def municipal_pv_table(result: Result) -> Table:
    """Return the error of each method, over the municipalities that have both records."""
    record = recorded_pv()[0][[KNOWN, PREDICTED]].dropna()[PREDICTED]
    errors = 100 * (predictions(result).loc[record.index].div(record, axis=0) - 1).abs()
    shown = {
        "Mean error (%)": errors.mean(),
        "Median (%)": errors.median(),
        "Nine in ten within (%)": errors.quantile(0.9),
    }
    return Table(
        f"Homes with PV by municipality in {PREDICTED}, predicted from {KNOWN}",
        pd.DataFrame(shown).rename_axis("Method").reset_index(),
        f"Absolute errors over {len(record)} municipalities (CBS table 85005NED). Each method "
        f"knows the provinces' totals and today's dwellings, and no municipal PV after {KNOWN}.",
    )
