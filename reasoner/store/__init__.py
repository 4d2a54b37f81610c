"""The record of a base: its variables and facts, their history, and the journal on disk."""
