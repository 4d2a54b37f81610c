"""One method a module. When each runs is said in `strategy/table.py`, which none imports."""
