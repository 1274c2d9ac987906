"""Checks of the model: against its sources, against measurements, and for speed."""
