"""What all tests share: the public names for docstrings, and a Ctrl-C that works."""

import gc
import signal

import pytest

import reasoner
from reasoner.fingerprint import layouts

# Compiled modules cannot be imported from their source files.
collect_ignore_glob = ["reasoner/engine/*"]
collect_ignore = [str(layout.with_suffix(".py")) for layout in layouts()]


@pytest.fixture(autouse=True, scope="session")
def _public_names(doctest_namespace):
    doctest_namespace.update({name: getattr(reasoner, name) for name in reasoner.__all__})


@pytest.fixture(autouse=True, scope="session")
def _ctrl_c():
    """A job that a shell starts in the background inherits an ignored SIGINT."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def no_collections():
    """Python drops an interrupt that lands in a collector's callback, as other tests leave some."""
    gc.disable()
    yield
    gc.enable()
