"""The papers' experiments, measured in work counts. docs/papers.md holds the figures."""
