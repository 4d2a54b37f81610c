"""Where the candidates for one step of a join come from."""

from __future__ import annotations

from collections.abc import Collection

from reasoner.algebra.endpoints import WHOLE, lift, project
from reasoner.algebra.relation import clipped_mask
from reasoner.algebra.spans import Piece
from reasoner.model.constraint import Term, Variable
from reasoner.queries.matching.conditions import Apart, Binding, Related, Side, keeps_near
from reasoner.queries.matching.plan import Step
from reasoner.queries.matching.query import Query
from reasoner.solver.solver import Modality
from reasoner.store.property_index import property_index

_FEW = 8  # variables, which are cheaper to try than to look up by time


class Source:
    """Candidates by time, by a joined property or from the pool: whichever are few."""

    def __init__(self, query: Query, step: Step, modality: Modality) -> None:
        self._query, self._step, self._modality = query, step, modality
        self._pool = query.pool(step.number)
        self._suiting: list[Variable] | None = None

    def candidates(self, binding: Binding) -> list[Variable]:
        """Variables that suit the placeholder, among them all that complete its conditions."""
        query, (number, _, link, joins, _, _) = self._query, self._step
        fewest = min(
            [self._pool, *(self._joined(j.key, j.b, j.other_key, binding) for j in joins)], key=len
        )
        is_narrowed = len(fewest) < len(query.record.variables)
        if link and len(fewest) > _FEW and (keeps_near(link) or not is_narrowed):
            near = self._near(link, link.b.term(binding))
            fewest = min(fewest, near, key=len)
        if fewest is not self._pool:
            return query.suiting(number, fewest)
        if self._suiting is None:
            self._suiting = query.suiting(number, fewest)
        return self._suiting

    def _joined(
        self, key: str, side: Side | None, other_key: str, binding: Binding
    ) -> Collection[Variable]:
        assert side
        record = self._query.record
        value = record.properties(side.term(binding)[0]).get(other_key)
        return () if value is None else property_index(record).having(key, value)

    def _near(self, link: Related | Apart, target: Term) -> list[Variable]:
        solver = self._query.record.solver
        if isinstance(link, Apart):
            return solver.near(target, offsets_of(link), self._modality) if link.allowed else []
        is_point, part = target[1] is not WHOLE, link.a.part
        of_points = clipped_mask(link.relation, True, is_point)
        if part is None:
            masks = clipped_mask(link.relation, False, is_point), of_points
        else:
            masks = project(lift(of_points, part, target[1]), WHOLE, target[1]), 0
        return solver.candidates(masks, target, self._modality)


def offsets_of(link: Apart) -> Piece:
    """The hull of how far after side `b` side `a` can lie."""
    (least, _), (most, _) = link.allowed[0][0], link.allowed[-1][1]
    return (-most, 0), (-least, 1)
