"""Decides sets of constraints, by choosing among the compiled engines, arc consistency and Z3."""
