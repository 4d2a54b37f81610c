"""A durable base: its SQLite file, the rows in it, its one writer and its many readers."""
