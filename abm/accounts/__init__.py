"""Adding up a run's history into the figures of its tables. Start reading at `ledger.py`."""
