"""Relations, exact time values and sets of them. Nothing here knows about a knowledge base."""
