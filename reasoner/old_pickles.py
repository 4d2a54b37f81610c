"""The names by which the pickles of format version 1 ask for classes that have moved since."""

from __future__ import annotations

import sys
from types import ModuleType
from typing import Any

from reasoner.facts.fact import Fact
from reasoner.facts.names import Endpoint
from reasoner.solver import constraint


def _rebuilt(cls: Any, checksum: int, state: tuple[Any, ...] | None) -> Any:
    """What Cython generated then for each compiled class. The state may come later."""
    instance = cls.__new__(cls)
    if state is not None:
        instance.__setstate__(state)
    return instance


def register() -> None:
    """Make the old names importable."""
    moved: dict[str, dict[str, Any]] = {
        "reasoner.store.fact": {"Fact": Fact, "__pyx_unpickle_Fact": _rebuilt},
        "reasoner.store.names": {"Endpoint": Endpoint},
    }
    for name, members in moved.items():
        sys.modules[name] = ModuleType(name)
        vars(sys.modules[name]).update(members)
    for name in ("Constraint", "Variable"):
        setattr(constraint, f"__pyx_unpickle_{name}", _rebuilt)
