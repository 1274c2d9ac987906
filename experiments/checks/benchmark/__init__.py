"""Our speed beside the plain loop and Microgrids.py, measured in one run."""
