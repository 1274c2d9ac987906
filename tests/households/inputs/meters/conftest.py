"""A home with panels, as its smart meter sees it in each hour of 2023."""

import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def home(hours, home_kw):
    """Columns in kWh, but for gas in m³. `low` marks the hours of the low tariff."""
    starts, rng = hours.starts, np.random.default_rng(2)
    summer = -np.cos(2 * np.pi * (starts.day_of_year.to_numpy() + 10) / 365)
    height = np.cos(2 * np.pi * (starts.hour.to_numpy() - 12) / 24) + 0.5 * summer
    pv = np.round(1.5 * height.clip(0) * rng.uniform(0.2, 1, 365).repeat(24), 3)
    local = starts.tz_convert("Europe/Amsterdam")
    heats = (local.hour >= 6) & (summer < 0.5)
    columns = {
        "time": hours.written(),
        "utc": hours.written(form="%Y-%m-%dT%H:%M:%S.000Z", zone="UTC"),
        "use": home_kw,
        "pv": pv,
        "taken": (home_kw - pv).clip(0).round(3),
        "fed": (pv - home_kw).clip(0).round(3),
        "gas": np.round(heats * (0.5 - summer) * rng.gamma(2, 0.2, 8760), 3) + 0.0,
        "low": (local.hour < 7) | (local.hour > 22) | (local.day_of_week > 4),
    }
    return pd.DataFrame(columns).round(3)
