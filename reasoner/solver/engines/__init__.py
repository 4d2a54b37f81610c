"""Adapters to the compiled engines, and the operations on the witness."""
