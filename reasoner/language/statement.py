"""`Statement`: what a line of a script, a request or a row of a file says."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any


@dataclass(slots=True)
class Statement:
    """A call of the method `op` of a base. `interval` and `point` take a `names` argument."""

    op: str
    arguments: dict[str, Any] = field(default_factory=dict)
    file: str | None = None
    line: int | None = None
