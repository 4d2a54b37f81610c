"""How much of one base another implies: the temporal awareness score of TempEval-3."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from reasoner.deadline import check_deadline, within
from reasoner.errors import InvalidInput
from reasoner.facts.fact import Fact, has_relation
from reasoner.knowledge import KnowledgeBase
from reasoner.queries.entailment import entails


@dataclass(frozen=True, slots=True)
class Comparison:
    """The facts of each side that the rest of it does not imply, by whether the other side does."""

    found: tuple[Fact, ...] = ()  # of the reference, and implied by the system
    missed: tuple[Fact, ...] = ()
    supported: tuple[Fact, ...] = ()  # of the system, and implied by the reference
    unsupported: tuple[Fact, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def precision(self) -> Fraction:
        """The share of the system's facts that the reference implies; 1 if it has none."""
        return _share(self.supported, self.unsupported)

    @property
    def recall(self) -> Fraction:
        """The share of the reference's facts that the system implies; 1 if it has none."""
        return _share(self.found, self.missed)

    @property
    def f1(self) -> Fraction:
        """The harmonic mean of the two."""
        total = self.precision + self.recall
        return 2 * self.precision * self.recall / total if total else total

    @classmethod
    def pooled(cls, parts: Iterable[Comparison]) -> Comparison:
        """One comparison with the facts of several, which gives the scores of a corpus."""
        listed = list(parts)
        fields = ("found", "missed", "supported", "unsupported")
        return cls(*(tuple(f for part in listed for f in getattr(part, field)) for field in fields))

    def __str__(self) -> str:
        stated, wanted = self.supported + self.unsupported, self.found + self.missed
        return (
            f"precision {float(self.precision):.3f} ({len(self.supported)} of {len(stated)}), "
            f"recall {float(self.recall):.3f} ({len(self.found)} of {len(wanted)}), "
            f"F1 {float(self.f1):.3f}"
        )


def _share(good: tuple[Fact, ...], bad: tuple[Fact, ...]) -> Fraction:
    return Fraction(len(good), len(good) + len(bad)) if bad else Fraction(1)


def compare(
    reference: KnowledgeBase, system: KnowledgeBase, *, timeout: float | None = None
) -> Comparison:
    """Precision, recall and F1 of the facts that are not redundant, with those that are missed.

    A fact is right if the other side states or implies it. Contradictory facts would imply
    anything, so such a side implies only what is left after its lightest repair.

    >>> reference, system = KnowledgeBase(), KnowledgeBase()
    >>> _ = reference.add_all([("x", "before", "y"), ("y", "before", "z"), ("x", "before", "z")])
    >>> _ = system.add_all([("y", "after", "x"), ("x", "before", "z")])
    >>> scores = compare(reference, system)
    >>> print(scores)
    precision 1.000 (2 of 2), recall 0.500 (1 of 2), F1 0.667
    >>> scores.missed
    (<Fact 2: y before z>,)
    """
    for kb in (reference, system):
        if not isinstance(kb, KnowledgeBase):
            raise InvalidInput(f"compare takes two bases, such as load() gives, not {kb!r}")
    return within(timeout, _compare, reference, system)


def _compare(reference: KnowledgeBase, system: KnowledgeBase) -> Comparison:
    wanted, given = _Side(reference), _Side(system)
    notes = [
        f"the {role} is inconsistent, so it implies only what is left after a repair of {count}"
        for role, side in (("reference", wanted), ("system", given))
        if (count := len(side.given_up))
    ]
    names = reference.variables
    if names and system.facts and not any(name in system for name in names):
        notes.append("the two have no name in common")
    return Comparison(*given.judge(wanted.scored), *wanted.judge(given.scored), tuple(notes))


class _Side:
    """A base that can be asked what it implies, and the facts that it is scored by."""

    def __init__(self, kb: KnowledgeBase) -> None:
        self._kb = kb = kb.fork()
        facts = kb.facts
        self._stated = {saying for fact in facts for saying in _sayings(fact)}
        self.given_up = [] if kb.is_consistent() else list(kb.repair())
        for fact in self.given_up:
            kb.retract(fact)
        redundant = set(kb.redundant())
        self.scored = [fact for fact in facts if fact not in redundant]

    def judge(self, facts: list[Fact]) -> tuple[tuple[Fact, ...], tuple[Fact, ...]]:
        """Those facts of the other side that follow, and those that do not."""
        follows = {fact: _sayings(fact)[0] in self._stated or self._implies(fact) for fact in facts}
        return tuple(f for f in facts if follows[f]), tuple(f for f in facts if not follows[f])

    def _implies(self, fact: Fact) -> bool:
        check_deadline()
        kb = self._kb
        with kb.what_if():
            try:
                made = getattr(kb, fact.op)(**fact.arguments)
            except InvalidInput:  # the two differ in a variable's kind, or in their units
                return False
            kb.retract(made)
            return kb._ask(None, entails, made)


def _sayings(fact: Fact) -> list[tuple[Hashable, ...]]:
    """What a fact says, and for a relation the same the other way round."""
    values: tuple[Any, ...] = tuple(
        frozenset(value.items()) if isinstance(value, dict) else value
        for value in fact.arguments.values()
    )
    if not has_relation(fact):
        return [(fact.op, *values)]
    a, relation, b = values
    return [values, (b, relation.converse(), a)]
