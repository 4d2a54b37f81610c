"""Long event logs, read a column at a time into a block. Its modules import NumPy."""
