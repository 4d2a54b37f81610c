"""`Explanation`: facts in an order that a person can follow."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from html import escape
from types import MappingProxyType
from typing import Any, TypeAlias

from reasoner.algebra.values import Time
from reasoner.facts.fact import Fact, constraint_of
from reasoner.facts.labels import labelled_text
from reasoner.facts.names import quoted
from reasoner.store.record import Record

Solution: TypeAlias = dict[Hashable, "Time | tuple[Time, Time]"]


class Explanation(list[Fact]):
    """A list of facts that prints with a heading, names and sources.

    From `why`, `forced` says whether the relation must hold. If it need not, the list is empty and
    `counterexample` is a solution in which it fails.
    """

    labels: Mapping[Hashable, str] = MappingProxyType({})  # shown beside those names
    _find_counterexample: Callable[[], tuple[str, Solution]] | None = None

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
        return self._find_counterexample is None and self.counterexample is None

    def __getattr__(self, name: str) -> Any:
        """A counterexample costs the whole base, so it and its remark wait until they are read."""
        if name not in ("remark", "counterexample") or self._find_counterexample is None:
            raise AttributeError(f"an Explanation has no attribute {name!r}")
        self.remark, self.counterexample = self._find_counterexample()
        del self._find_counterexample
        return getattr(self, name)

    def __getstate__(self) -> dict[str, Any]:
        return {"remark": self.remark, **vars(self)}

    def _text_of(self, fact: Fact) -> str:
        return labelled_text(fact, self.labels) if self.labels else str(fact)

    def __str__(self) -> str:
        texts = list(map(self._text_of, self))
        width = min(max(map(len, texts), default=0), 60)
        lines = [
            f"  {text}" if fact.source is None else f"  {text:{width}}  # {_printable(fact.source)}"
            for fact, text in zip(self, texts, strict=True)
        ]
        return "\n".join(line for line in [self.heading, *lines, self.remark] if line)

    def _repr_html_(self) -> str:
        rows = "".join(
            f'<tr><td style="text-align:left"><code>{escape(self._text_of(fact))}</code></td>'
            f"<td>{escape(fact.source or '')}</td></tr>"
            for fact in self
        )
        table = f"<table>{rows}</table>" if rows else ""
        return f"<p>{escape(self.heading)}</p>{table}<p>{escape(self.remark)}</p>"


def unforced(heading: str, find_counterexample: Callable[[], tuple[str, Solution]]) -> Explanation:
    """An explanation whose remark and counterexample are worked out when first read."""
    explanation = Explanation((), heading)
    del explanation.remark, explanation.counterexample
    explanation._find_counterexample = find_counterexample
    return explanation


def with_labels(explanation: Explanation, labels: Mapping[Hashable, str]) -> Explanation:
    """The explanation, showing some labels."""
    if labels:
        explanation.labels = labels
    return explanation


def labels_in(record: Record, facts: Iterable[Fact]) -> dict[Hashable, str]:
    """The `label` of each of the facts' variables that has one."""
    variables = (
        (v for f in facts for v in constraint_of(f).variables()) if record.descriptions else ()
    )
    found = ((variable.name, record.properties(variable).get("label")) for variable in variables)
    return {name: str(label) for name, label in found if label not in (None, name)}


def _printable(text: str) -> str:
    return text if text.isprintable() else quoted(text)
