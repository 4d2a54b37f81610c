"""`reasoner shell`: script lines one at a time."""
