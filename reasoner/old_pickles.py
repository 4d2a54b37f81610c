"""The names by which released pickles ask for classes that have moved since."""

from __future__ import annotations

import sys
from types import ModuleType
from typing import Any

from reasoner.facts.fact import Fact
from reasoner.facts.names import Endpoint
from reasoner.model.compound import Choice, DatedClauses, Exclusion
from reasoner.model.constraint import Constraint, Variable
from reasoner.model.lags import Lag

_MOVED: dict[str, list[type]] = {
    "reasoner.store.fact": [Fact],
    "reasoner.store.names": [Endpoint],
    "reasoner.solver.compound": [Choice, DatedClauses, Exclusion],
    "reasoner.solver.constraint": [Constraint, Variable],
    "reasoner.solver.lags": [Lag],
}


def _rebuilt(cls: Any, checksum: int, state: tuple[Any, ...] | None) -> Any:
    """What Cython generated for each compiled class of version 1. The state may come later."""
    instance = cls.__new__(cls)
    if state is not None:
        instance.__setstate__(state)
    return instance


def register() -> None:
    """Make the old names importable."""
    for name, classes in _MOVED.items():
        module = sys.modules[name] = ModuleType(name)
        for cls in classes:
            setattr(module, cls.__name__, cls)
            setattr(module, f"__pyx_unpickle_{cls.__name__}", _rebuilt)
