"""The sort-merge join, which binds a placeholder for many rows at once. It imports NumPy.

Rows are joined on their properties and their windows. Only what the windows leave open goes to the
solver, so exactly dated rows never do.
"""
