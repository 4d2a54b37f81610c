"""Lets the examples in docstrings use the public names without importing them."""

import pytest

import reasoner

# The engine's modules are compiled together and cannot be imported one by one.
collect_ignore_glob = ["reasoner/engine/*"]


@pytest.fixture(autouse=True, scope="session")
def _public_names(doctest_namespace):
    doctest_namespace.update({name: getattr(reasoner, name) for name in reasoner.__all__})
