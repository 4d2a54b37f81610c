"""`Explanation`: facts in an order that a person can follow."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from html import escape
from typing import TypeAlias

from reasoner.algebra.values import Time
from reasoner.facts.fact import Fact
from reasoner.facts.names import quoted

Solution: TypeAlias = dict[Hashable, "Time | tuple[Time, Time]"]


class Explanation(list[Fact]):
    """A list of facts that prints with a heading, names and sources.

    From `why`, `forced` says whether the relation must hold. If it need not, the list is empty and
    `counterexample` is a solution in which it fails.
    """

    def __init__(
        self,
        facts: Iterable[Fact] = (),
        heading: str = "No conflict.",
        remark: str = "",
        counterexample: Solution | None = None,
    ) -> None:
        super().__init__(facts)
        self.heading, self.remark, self.counterexample = heading, remark, counterexample

    @property
    def forced(self) -> bool:
        """False if there is a counterexample."""
        return self.counterexample is None

    def __str__(self) -> str:
        texts = [str(fact) for fact in self]
        width = min(max(map(len, texts), default=0), 60)
        lines = [
            f"  {text}" if fact.source is None else f"  {text:{width}}  # {_printable(fact.source)}"
            for fact, text in zip(self, texts, strict=True)
        ]
        return "\n".join(line for line in [self.heading, *lines, self.remark] if line)

    def _repr_html_(self) -> str:
        rows = "".join(
            f'<tr><td style="text-align:left"><code>{escape(str(fact))}</code></td>'
            f"<td>{escape(fact.source or '')}</td></tr>"
            for fact in self
        )
        table = f"<table>{rows}</table>" if rows else ""
        return f"<p>{escape(self.heading)}</p>{table}<p>{escape(self.remark)}</p>"


def _printable(text: str) -> str:
    return text if text.isprintable() else quoted(text)
