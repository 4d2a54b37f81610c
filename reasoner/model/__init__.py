"""Constraints, lags and assumptions: what facts, queries and the solver all speak."""
