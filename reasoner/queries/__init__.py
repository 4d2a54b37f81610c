"""Exact answers, worked out from what the solver allows."""
