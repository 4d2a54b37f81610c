"""Lets the examples in docstrings use the public names without importing them."""

from pathlib import Path

import pytest

import reasoner

# Compiled modules cannot be imported from their source files.
collect_ignore_glob = ["reasoner/engine/*"]
collect_ignore = [str(p.with_suffix(".py")) for p in Path(__file__).parent.glob("reasoner/*/*.pxd")]


@pytest.fixture(autouse=True, scope="session")
def _public_names(doctest_namespace):
    doctest_namespace.update({name: getattr(reasoner, name) for name in reasoner.__all__})
