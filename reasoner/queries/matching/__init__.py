"""Patterns such as `?x during shift, ?x.kind = "dose"`: read, joined, and kept standing."""
