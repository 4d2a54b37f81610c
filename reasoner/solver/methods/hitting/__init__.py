"""Lightest hitting sets: members of least total weight that include one from each of some sets.

Of two that are equally light, the better is without the least member in which they differ.
"""
