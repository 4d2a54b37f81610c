"""Facts given as plain rows, as `add_all` takes them."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from reasoner.errors import InvalidInput
from reasoner.facts.gap import GAP
from reasoner.facts.kind import Kind
from reasoner.facts.relate import RELATE


def read_row(cells: Any) -> tuple[Kind, tuple[Any, ...]]:
    """The kind and the arguments of `(a, relation, b)` or `(p, q, min, max)`."""
    if isinstance(cells, tuple | list):
        if len(cells) == 3:
            return RELATE, tuple(cells)
        if len(cells) == 4:
            return GAP, (_whole(cells[0]), _whole(cells[1]), None, cells[2], cells[3])
    elif hasattr(cells, "tolist"):
        return read_row(cells.tolist())
    raise InvalidInput(f"expected (a, relation, b) or (p, q, min, max), not {cells!r}")


def _whole(name: Hashable) -> Hashable:
    """An array with an infinite or fractional bound has floats for its names too."""
    return int(name) if isinstance(name, float) and name.is_integer() else name
