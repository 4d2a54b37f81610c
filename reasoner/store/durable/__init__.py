"""A durable base: its SQLite file, the rows in it, and the lock on it."""
