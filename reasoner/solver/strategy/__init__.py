"""All choice of method: `table.py` has the methods, and `conditions.py` when each applies.

`pairs`, `networks`, `times` and `finding` break the solver's questions into tasks, and know when
the answer of one is exact.
"""
