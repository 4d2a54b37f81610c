"""The methods that say why: conflicts, reasons, repairs and redundancy."""

from __future__ import annotations

from collections.abc import Hashable

from reasoner.algebra import allen
from reasoner.algebra.endpoints import WHOLE, possible
from reasoner.algebra.relation import RelationLike, from_mask
from reasoner.algebra.values import format_value
from reasoner.knowledge.questions import Questions
from reasoner.queries import pairs
from reasoner.queries.conflicts import explain_conflict, forcing, in_chain_order
from reasoner.queries.explanation import Explanation
from reasoner.queries.redundancy import redundant
from reasoner.queries.solution import as_solution, canonical_times
from reasoner.solver.constraint import Term, trial_relation
from reasoner.solver.deadline import Deadline
from reasoner.store import clocks
from reasoner.store.fact import clocks_of, constraint_of, format_relation
from reasoner.store.names import format_name


class Explanations(Questions):
    """Each of these returns an `Explanation`: a list of facts that prints readably."""

    def conflict(self, *, timeout: float | None = None) -> Explanation:
        """Facts that contradict, none of them superfluous; empty if the base is consistent.

        The engine's reasons name the suspects, so the cost follows the conflict and not the base.

        >>> kb = KnowledgeBase()
        >>> _ = kb.at("p", min=4), kb.gap("p", "q", min=3), kb.at("q", max=5, name="due")
        >>> print(kb.conflict())
        These 3 facts are together impossible:
          p in [4, inf)
          q - p in [3, inf)
          due: q in (-inf, 5]
        Sum of the bounds: 4 + 3 - 5 = 2, too tight by that much.
        """
        with self._lock:
            deadline = self._deadline(timeout)
            if self._solver.is_consistent(deadline):
                return Explanation()
            suspects = [self._record.facts[id] for id in self._solver.core]
            return explain_conflict(suspects, self._record.unit, deadline, self._solver)

    def why(
        self, a: Hashable, relation: RelationLike, b: Hashable, *, timeout: float | None = None
    ) -> Explanation:
        """Facts that force a relation, none of them superfluous.

        If it is not forced, the result is empty, with `forced` false and a `counterexample`.

        >>> kb = KnowledgeBase()
        >>> _ = kb.add_all([("x", "meets", "y"), ("w", "during", "y"), ("y", "meets", "z")])
        >>> print(kb.why("x", "before", "z"))
        x before z, because:
          x meets y
          y meets z
        """
        with self._lock:
            first, mask, second = self._claim(a, relation, b)
            deadline = self._consistent_by(timeout)
            ids = forcing(self._solver, first, mask, second, deadline)
            if ids is None:
                return self._counterexample(a, first, mask, b, second, deadline)
            facts = in_chain_order([self._record.facts[id] for id in ids], first[0].name)
            reason = ", because:" if facts else " holds whatever the facts."
            return Explanation(facts, _sentence(a, first, mask, b, second) + reason)

    def _counterexample(
        self, a: Hashable, first: Term, mask: int, b: Hashable, second: Term, deadline: Deadline
    ) -> Explanation:
        unit = self._record.unit
        denial = trial_relation(first, possible(first[1], second[1]) ^ mask, second)
        times = canonical_times(self._solver, unit, deadline, [denial])
        places = [pairs.place(term, lambda node: (times[node], 0)) for term in (first, second)]
        where = [
            f"{format_name(name)} at {format_value(start[0], unit)}"
            + ("" if start == end else f" to {format_value(end[0], unit)}")
            for name, (start, end) in zip((a, b), places, strict=True)
        ]
        instead = _sentence(a, first, allen.between(*places[0], *places[1]), b, second)
        return Explanation(
            heading=f"{_sentence(a, first, mask, b, second)} is not forced.",
            remark=f"The facts also allow {instead}: {where[0]}, {where[1]}.",
            counterexample=as_solution(self._record.ordered_variables(), times, unit),
        )

    def repair(self, *, timeout: float | None = None) -> Explanation:
        """Facts of least total weight whose retraction restores consistency. Retracts nothing.

        Among equally light repairs it spares the oldest facts, and a fact of infinite weight is
        always spared. A `Timeout` carries the lightest repair found so far as `best`.

        >>> kb = KnowledgeBase()
        >>> _ = kb.relate("x", "before", "y", weight=0.9), kb.relate("y", "meets", "x", weight=0.4)
        >>> kb.repair()
        [<Fact 2: y meets x weight 0.4>]
        """
        from reasoner.queries.repair import lightest_repair

        with self._lock:
            return lightest_repair(self._record, self._deadline(timeout))

    def redundant(self, *, timeout: float | None = None) -> Explanation:
        """Facts that can all be retracted together with no answer changing.

        No fact that remains follows from the rest. Of equivalent facts the heaviest remains, and
        then the oldest. The solutions stay the same, though `solve` may then pick another.
        """
        with self._lock:
            deadline = self._consistent_by(timeout)
            facts = sorted(self._record.facts.values(), key=lambda fact: (fact.weight, -fact.id))
            ids = redundant(self._solver, [constraint_of(fact) for fact in facts], deadline)
            ids = self._sparing_the_unit(ids)
            heading = "The other facts imply:" if ids else "No fact is redundant."
            return Explanation((self._record.facts[id] for id in ids), heading)

    def _sparing_the_unit(self, ids: list[int]) -> list[int]:
        """Leave out of `ids` a fact without which dates or durations would come back as numbers."""
        facts, dropped = self._record.facts, set(ids)
        admitted = clocks.ANY_CLOCK
        for id in [*(facts.keys() - dropped), *ids]:
            if id in dropped and clocks.plainest(admitted) is self._record.unit:
                break
            if admitted & ~clocks_of(facts[id]):
                admitted &= clocks_of(facts[id])
                dropped.discard(id)
        return sorted(dropped)


def _sentence(a: Hashable, first: Term, mask: int, b: Hashable, second: Term) -> str:
    relation = from_mask(mask, (first[1] is not WHOLE, second[1] is not WHOLE))
    return f"{format_name(a)} {format_relation(relation)} {format_name(b)}"
