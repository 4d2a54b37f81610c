"""`Statement`: what a line of a script, a request or a row of a file says."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from reasoner.facts.kind import Role
from reasoner.facts.names import Endpoint
from reasoner.facts.periods import Period
from reasoner.facts.table import KINDS

ORDERINGS = "_orderings"  # the op of `flexible`, which here gives facts and not a fork


@dataclass(slots=True)
class Statement:
    """A call of the method `op` of a base.

    `interval` and `point` take a `names` argument, and `describe` a `name` and its `properties`.
    `calendar` gives the base its `calendar`, which is a `WorkCalendar` or its text.
    """

    op: str
    arguments: dict[str, Any] = field(default_factory=dict)
    file: str | None = None
    line: int | None = None

    def mentioned(self) -> Iterator[Hashable]:
        """The names of the variables that it declares, describes or states a fact about."""
        for term in self._terms():
            name = term.interval if isinstance(term, Endpoint) else term
            if name is not None and not isinstance(name, Period):
                yield name

    def _terms(self) -> Iterable[Hashable]:
        op, arguments = self.op, self.arguments
        if op in ("interval", "point"):
            return list(arguments["names"])
        if op == "describe":
            return [arguments["name"]]
        if op not in KINDS:
            return ()
        kind = KINDS[op]
        if Role.NAMES in kind.roles:
            return list(arguments["names"])
        if Role.DEMANDS in kind.roles:
            return list(arguments["demands"])
        if Role.ALTERNATIVES in kind.roles:
            rows = (row for alternative in arguments["alternatives"] for row in alternative)
            return [term for row in rows for term in (row[::2] if len(row) == 3 else row[:2])]
        return map(arguments.get, kind.terms)
