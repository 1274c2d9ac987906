"""Comparisons, sweeps, sensitivity and the audit: each has its runs done, and reports them."""
