"""The joint load of homes that would leave together, and their best off-grid system."""
