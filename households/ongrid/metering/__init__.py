"""The hours of connected homes, added up at their meters. Start reading at `meters.py`."""
