"""Firing times alone: the law of intervals, the hazard of a firing, and lags between trains."""
