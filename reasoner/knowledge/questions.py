"""The methods that ask a base about relations, times and solutions."""

from __future__ import annotations

from collections.abc import Hashable, Iterator

from reasoner.algebra.endpoints import START, WHOLE, possible
from reasoner.algebra.range_text import step_unit
from reasoner.algebra.ranges import Ranges, from_spans
from reasoner.algebra.relation import Relation, RelationLike, as_relation, from_mask, mask_for
from reasoner.knowledge.state import State
from reasoner.queries import pairs
from reasoner.queries.distance import feasible_differences
from reasoner.queries.network import Network
from reasoner.queries.solution import Solution, as_solution, canonical_times
from reasoner.solver.constraint import ORIGIN, Term
from reasoner.store.assertions import point_term


class Questions(State):
    """Every answer is exact unless `exact=False` asks for the propagated one.

    A query that may search takes `timeout` in seconds and raises `Timeout` when it runs out.
    """

    def is_consistent(self, *, exact: bool = True, timeout: float | None = None) -> bool:
        """Whether the facts have a solution. With `exact=False`: whether none was ruled out."""
        if exact:
            return self._decide(timeout)
        with self._lock:
            return self._solver.survives_propagation(self._deadline(timeout))

    def relation(
        self, a: Hashable, b: Hashable, *, exact: bool = True, timeout: float | None = None
    ) -> Relation:
        """The basic relations that `a` has to `b` in some solution.

        >>> kb = KnowledgeBase()
        >>> _ = kb.relate("x", "overlaps|starts", "y"), kb.relate("y", "meets", "z")
        >>> kb.relation("x", "z")
        Relation('before')
        """
        with self._lock:
            first, second = self._record.term(a), self._record.term(b)
            deadline = self._consistent_by(timeout, exact)
            if exact:
                mask = pairs.feasible(self._solver, first, second, deadline)
            else:
                every = possible(first[1], second[1])
                mask = pairs.unrefuted(self._solver, first, every, second, deadline)
            return from_mask(mask, (first[1] is not WHOLE, second[1] is not WHOLE))

    def may(
        self,
        a: Hashable,
        relation: RelationLike,
        b: Hashable,
        *,
        exact: bool = True,
        timeout: float | None = None,
    ) -> bool:
        """Whether the relation holds in some solution. With `exact=False`, only False is sure."""
        with self._lock:
            return self._may(*self._claim(a, relation, b), exact, timeout)

    def must(
        self,
        a: Hashable,
        relation: RelationLike,
        b: Hashable,
        *,
        exact: bool = True,
        timeout: float | None = None,
    ) -> bool:
        """Whether the relation holds in every solution. With `exact=False`, only True is sure."""
        with self._lock:
            first, mask, second = self._claim(a, relation, b)
            return not self._may(
                first, possible(first[1], second[1]) ^ mask, second, exact, timeout
            )

    def _claim(self, a: Hashable, relation: RelationLike, b: Hashable) -> tuple[Term, int, Term]:
        first, second = self._record.term(a), self._record.term(b)
        kinds = first[1] is not WHOLE, second[1] is not WHOLE
        return first, mask_for(as_relation(relation), *kinds), second

    def _may(self, a: Term, mask: int, b: Term, exact: bool, timeout: float | None) -> bool:
        deadline = self._consistent_by(timeout, exact)
        return bool((pairs.may if exact else pairs.unrefuted)(self._solver, a, mask, b, deadline))

    def closure(self, *, timeout: float | None = None) -> Network:
        """The path-consistent relations of all pairs, in cubic time and with no search.

        They may include infeasible ones, and `Inconsistent` is raised only if propagation finds
        the contradiction.
        """
        return self._all_pairs(False, timeout)

    def minimal_network(self, *, exact: bool = True, timeout: float | None = None) -> Network:
        """The feasible relations of all pairs. With `exact=False`, the `closure`.

        >>> kb = KnowledgeBase()
        >>> _ = kb.add_all([(x, "<=", y) for x, y in ["sv", "sw", "vt", "wt"]] + [("v", "!=", "w")])
        >>> kb.closure()["s", "t"], kb.minimal_network()["s", "t"]
        (Relation('before|equals'), Relation('before'))
        """
        return self._all_pairs(exact, timeout)

    def _all_pairs(self, exact: bool, timeout: float | None) -> Network:
        from reasoner.queries import all_pairs

        with self._lock:
            deadline, variables = self._deadline(timeout), self._record.ordered_variables()
            method = all_pairs.minimal if exact else all_pairs.closure
            matrix = method(self._solver, variables, deadline)
            if matrix is None:
                self._solver.is_consistent(deadline)  # to find the culprits
                raise self._inconsistent("the facts contradict each other")
            return Network(variables, matrix)

    def scenario(self, *, timeout: float | None = None) -> Network:
        """One basic relation for every pair: those of `solve()`."""
        from reasoner.queries import all_pairs

        with self._lock:
            variables = self._record.ordered_variables()
            all_pairs.check_size(len(variables))
            times = canonical_times(self._solver, self._record.unit, self._consistent_by(timeout))
            return Network(variables, all_pairs.scenario(variables, lambda node: (times[node], 0)))

    def scenarios(self, *, timeout: float | None = None) -> Iterator[Network]:
        """Every scenario of the facts now held, lazily and once. `timeout` is for each.

        >>> kb = KnowledgeBase()
        >>> _ = kb.relate("p", "<=", "q")
        >>> [str(scenario) for scenario in kb.scenarios()]
        ['p < q', 'p = q']
        """
        from reasoner.queries.all_pairs import check_size
        from reasoner.queries.scenarios import scenarios

        with self._lock:
            variables = self._record.ordered_variables()
            check_size(len(variables))
            self._consistent_by(timeout)
            return scenarios(self._solver.copy(), variables, lambda: self._deadline(timeout))

    def solve(self, *, timeout: float | None = None) -> Solution:
        """A time for each point and `(start, end)` for each interval.

        Each is as early as the chosen scenario allows; what has no lower bound starts at zero if
        it can. A strict bound is cleared by 1, or by the largest power of ten that fits.

        >>> kb = KnowledgeBase()
        >>> _ = kb.window("load", 8, 12, duration=2), kb.gap(end("load"), "leave", min=1)
        >>> kb.solve()
        {'load': (8, 10), 'leave': 11}
        """
        with self._lock:
            unit = self._record.unit
            times = canonical_times(self._solver, unit, self._consistent_by(timeout))
            return as_solution(self._record.ordered_variables(), times, unit)

    def distance(
        self, p: Hashable, q: Hashable, *, exact: bool = True, timeout: float | None = None
    ) -> Ranges:
        """All feasible values of `q - p`. With `exact=False`, one range that holds them."""
        with self._lock:
            first, second = point_term(self._record.term(p)), point_term(self._record.term(q))
            deadline = self._consistent_by(timeout, exact)
            values = feasible_differences(self._solver, first, second, deadline, exact)
            return from_spans(values, step_unit(self._record.unit))

    def when(self, p: Hashable, *, exact: bool = True, timeout: float | None = None) -> Ranges:
        """All feasible times of a point. With `exact=False`, one range that holds them.

        >>> kb = KnowledgeBase()
        >>> _ = kb.at("p", "[0, 10]"), kb.at("q", 4), kb.relate("p", "!=", "q")
        >>> print(kb.when("p"))
        [0, 4) | (4, 10]
        """
        with self._lock:
            point = point_term(self._record.term(p))
            deadline = self._consistent_by(timeout, exact)
            values = feasible_differences(self._solver, (ORIGIN, START), point, deadline, exact)
            return from_spans(values, self._record.unit)
