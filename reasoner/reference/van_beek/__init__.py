"""The point algebra, and what it does for Allen's.

P. van Beek, "Reasoning about qualitative temporal information", AAAI 1990.
"""
