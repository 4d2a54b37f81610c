"""The adapter to CDCL with difference logic, which holds one subproblem at a time."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator
from fractions import Fraction
from itertools import islice, pairwise

from reasoner.algebra import spans
from reasoner.algebra.spans import Spans
from reasoner.algebra.values import Exact, simplest
from reasoner.deadline import paced
from reasoner.engine.search import LearningSearch
from reasoner.errors import Timeout
from reasoner.model.cliques import Clique, cliques
from reasoner.model.compound import (
    Choice,
    Exclusion,
    Resource,
    all_clauses,
    conjuncts,
    constants,
    leaves,
)
from reasoner.model.constraint import ARBITRARY, ORIGIN, SIMPLE_BOUNDS, Constraint, Variable
from reasoner.model.cumulative import Cumulative
from reasoner.model.lags import Lag, Model, Moment, cut_at, difference, lags_between
from reasoner.model.renumbering import variables_of
from reasoner.solver import tuning

_SPARE_INDEXES = 1 << 29  # past those of any variable


class CdclAdapter:
    """`engine` counts in integers.

    Each constant is a multiple of `unit`, which is `grain` of them, and a strict bound is a weak
    one moved by one. That is exact if no cycle has two strict bounds, or none has `grain`.
    """

    def __init__(self) -> None:
        self.engine = LearningSearch()
        self.unit, self.grain = Fraction(1), 1
        # The engine's facts: constraints, intervals, cliques, and the node that is held at zero
        self.held: dict[Hashable, int] = {}
        self._stepped: dict[Constraint, None] = {}  # with more holes than are worth listing
        self._selectors: dict[Constraint, int] = {}  # of those that are only preferred
        self._pairs: list[Constraint] = []
        self._cliques: list[Clique] = []
        self.has_resources = False
        self._numbers = 0  # used for facts and switches

    def copy(self) -> CdclAdapter:
        """An independent copy, learnt clauses included."""
        twin = CdclAdapter()
        vars(twin).update(vars(self))
        twin.engine, twin.held = self.engine.copy(), self.held.copy()
        twin._stepped = self._stepped.copy()
        return twin

    # The problem

    def hold(self, part: list[Constraint], guess: Model, needs_midpoints: bool = False) -> None:
        """Hold just these constraints. A learnt clause stays while the facts it rests on do.

        With `needs_midpoints`, half a unit is exact as a time too.
        """
        variables = variables_of(part)
        metric = [constraint for constraint in part if constraint.class_ >= SIMPLE_BOUNDS]
        self._fit_units(part, metric, variables, needs_midpoints)
        self._find_cliques(part if metric else [])
        wanted: list[Hashable] = [*variables, *part, *self._cliques]
        self.has_resources = bool(metric) and (bool(self._cliques) or _has_resource(part))
        if self.has_resources and all(c.first is not ORIGIN for c in metric):
            wanted.append(_hub(part))  # resources reason on windows, so something must be fixed
        unwanted = self.held.keys() - wanted
        if unwanted:
            self.engine.drop([self.held.pop(item) for item in unwanted])
        self._stepped = {c: None for c in self._stepped if c in self.held}
        for item in paced(item for item in wanted if item not in self.held):
            self.engine.add(number := self._number())
            try:
                self._add(item, guess, bool(metric))
            except Timeout:
                self.engine.drop([number])
                raise
            self.held[item] = number

    def hold_with_preferences(
        self, part: list[Constraint], preferred: list[Constraint], guess: Model
    ) -> None:
        """As `hold`, in a new search. Each preferred one holds if those before it allow that."""
        self._selectors = {constraint: self._number() for constraint in preferred}
        self.hold([*part, *preferred], guess)
        for selector in self._selectors.values():
            self.engine.prefer(selector)

    def _find_cliques(self, part: list[Constraint]) -> None:
        pairs = [constraint for constraint in part if constraint.class_ <= ARBITRARY]
        if pairs != self._pairs:
            self._cliques, self._pairs = cliques(pairs), pairs

    def _fit_units(
        self,
        part: list[Constraint],
        metric: list[Constraint],
        variables: list[Variable],
        needs_midpoints: bool,
    ) -> None:
        grain, fine = 1 + needs_midpoints, (2 * len(variables) + 2) << needs_midpoints
        if (
            not metric
            or self.grain >= fine
            or _has_strict_bounds(part, variables, 2 - needs_midpoints)
        ):
            grain = fine
        new = (constraint for constraint in metric if constraint not in self.held)
        values = {value for constraint in paced(new) for value in constants(constraint)}
        if not self.held or grain > self.grain or any(value % self.unit for value in values):
            values.update(v for c in paced(metric) if c in self.held for v in constants(c))
            self.engine, self.held = LearningSearch(), {}
            # Beside a capacity the search splits windows, so it gains by the coarsest unit.
            is_coarse = any(isinstance(constraint, Cumulative) for constraint in part)
            self.unit = Fraction(
                math.gcd(*(value.numerator for value in values)) or 1 if is_coarse else 1,
                math.lcm(*(value.denominator for value in values)),
            )
            self.grain = grain if grain < fine else 2 << grain.bit_length()  # with room to grow

    def _number(self) -> int:
        self._numbers += 1
        return self._numbers

    def _add(self, item: Hashable, guess: Model, is_metric: bool) -> None:
        engine = self.engine
        if isinstance(item, Constraint):
            if item.class_ <= ARBITRARY:
                engine.add_clauses(item.first.index, item.second.index, item.slot_clauses())
            else:
                selector = self._selectors.get(item)
                self._add_constraint(item, [] if selector is None else [~selector])
        elif isinstance(item, Variable):
            if not item.is_point:
                engine.add_clause([(2 * item.index, 2 * item.index + 1, 1)])
            for node in item.nodes:
                value, tiny = guess(node)
                time = self.scaled(value) + (tiny if self.grain > 1 else 0)
                engine.suggest(node, time if time.bit_length() < 56 else 0)
        elif isinstance(item, Clique):
            engine.add_exclusion([2 * index for index in item.members], item.may_meet)
        elif isinstance(item, int):
            engine.add_clause([(0, item, 0)])
            engine.add_clause([(item, 0, 0)])

    def _add_constraint(self, constraint: Constraint, unless: list[int]) -> None:
        """Require the constraint, or one of the switch settings in `unless`."""
        if isinstance(constraint, Choice):
            self._add_choice(constraint, unless)
        elif isinstance(constraint, Exclusion) and not unless:
            self.engine.add_exclusion([2 * member.index for member in constraint.members], True)
        elif isinstance(constraint, Cumulative):
            self._add_cumulative(constraint)
        else:
            for clause in paced(constraint.clauses()):
                self._add_clause(clause, unless)
            for earlier, later, allowed in constraint.differences:
                self._add_difference(constraint, earlier, later, allowed, unless)

    def _add_cumulative(self, resource: Cumulative) -> None:
        starts = [2 * member.index for member in resource.members]
        for first, last, _ in resource.reservations:  # each becomes an interval that is fixed
            start = 2 * (_SPARE_INDEXES + self._number())
            starts.append(start)
            for earlier, later, gap in (0, start, first), (start, start + 1, last - first):
                self._add_clause([Lag(earlier, later, gap, False)])
                self._add_clause([Lag(later, earlier, -gap, False)])
            self.engine.suggest(start, self.scaled(first))
            self.engine.suggest(start + 1, self.scaled(last))
        demands = [use.demand for use in resource.uses]
        if max(demands, default=0) > resource.capacity:
            self._add_clause([])
        else:
            self.engine.add_capacity(starts, demands, resource.capacity)

    def _add_choice(self, choice: Choice, unless: list[int]) -> None:
        if len(choice.alternatives) == 1:
            for part in paced(choice.alternatives[0]):
                self._add_constraint(part, unless)
            return
        lags: list[Lag] = []
        switches = []
        for parts in paced(choice.alternatives):
            is_plain = not any(isinstance(part, Choice) for part in parts)
            clauses = list(islice((c for p in parts for c in all_clauses(p)), 2 * is_plain))
            if len(clauses) == 1:
                lags += clauses[0]
                continue
            switches.append(self._number())
            for part in parts:
                self._add_constraint(part, [~switches[-1]])
        self._add_clause(lags, switches + unless)

    def _add_difference(
        self, constraint: Constraint, earlier: int, later: int, allowed: Spans, unless: list[int]
    ) -> None:
        if not allowed:
            self._add_clause([], unless)
            return
        for lag in lags_between(earlier, later, allowed[0][0], allowed[-1][1]):
            self._add_clause([lag], unless)
        pieces = [(low, high) for low, high, _ in allowed]
        if any(pattern for _, _, pattern in allowed):
            is_endless = any(p and isinstance(low[0], float) for low, _, p in allowed)
            listed = [] if is_endless else list(islice(spans.pieces(allowed), tuning.LISTED_HOLES))
            if is_endless or len(listed) == tuning.LISTED_HOLES:
                self._stepped[constraint] = None
                if not earlier:
                    self._add_patterns(later, allowed, unless)
            else:
                pieces = listed
        for (_, below), (above, _) in pairwise(pieces):
            if below < above:
                self._add_clause(lags_between(earlier, later, above, below), unless)

    def _add_patterns(self, node: int, allowed: Spans, unless: list[int]) -> None:
        """Each holds while the node is within its span."""
        for low, high, pattern in allowed:
            if pattern:
                self._add_clause(lags_between(0, node, high, low), [on := self._number(), *unless])
                pieces = [
                    (self.scaled(first) + is_open, self.scaled(last) + is_closed - 1)  # type: ignore[arg-type]
                    for (first, is_open), (last, is_closed) in pattern.pieces
                ]
                self.engine.add_pattern(node, on, self.scaled(pattern.period), pieces)

    def _add_clause(self, lags: Iterable[Lag], switches: Iterable[int] = ()) -> None:
        scaled = [(x, y, self.scaled(gap) + strict) for x, y, gap, strict in lags]
        self.engine.add_clause(scaled, switches)

    def scaled(self, value: Exact) -> int:
        """A time or a length in the engine's integers, rounded down."""
        return value * self.unit.denominator * self.grain // self.unit.numerator

    def exact(self, units: int) -> Exact:
        """So many of `unit`."""
        return (
            units * self.unit.numerator
            if self.unit.denominator == 1
            else simplest(units * self.unit)
        )

    # Solving

    def model(self) -> Model:
        """The times that the engine has just found, as a copy."""
        times: dict[int, Moment] = {0: (0, 0)}
        for item in paced(self.held):
            for node in item.nodes if isinstance(item, Variable) else ():
                whole, tiny = divmod(self.engine.time(node), self.grain)
                times[node] = self.exact(whole), tiny
        return times.__getitem__

    @property
    def has_unlisted_holes(self) -> bool:
        """Whether some are no clauses, so that methods on whole schedules would miss them."""
        return bool(self._stepped)

    def close_holes(self, model: Model) -> bool:
        """Rule out each unlisted hole in which a gap lies. False if there is none."""
        found = False
        for constraint in paced(self._stepped):
            for earlier, later, allowed in constraint.differences:
                inside, below, above = spans.locate(
                    allowed, cut_at(difference(model, earlier, later))
                )
                if not inside:
                    self.engine.add(self.held[constraint])
                    self._add_clause(lags_between(earlier, later, above, below))
                    found = True
        return found

    def explain(self) -> set[int]:
        """The constraints behind the engine's failure."""
        blamed, ids = set(self.engine.explain()), set()
        # In a coarse grain, an interval's own `start < end` says as much as a duration of one unit.
        intervals = (v for v, n in self.held.items() if n in blamed and isinstance(v, Variable))
        lengthened = {2 * v.index for v in intervals} if self.grain <= 2 else set()
        for item, number in self.held.items():
            if isinstance(item, Constraint):
                if number in blamed or not lengthened.isdisjoint(_given_a_length(item)):
                    ids.add(item.id)
            elif number in blamed and isinstance(item, Clique):
                ids.update(fact.id for fact in item.facts)
        return ids


def _has_resource(part: list[Constraint]) -> bool:
    """Whether any is an exclusion or a capacity."""
    pieces = (piece for c in part if c.class_ > ARBITRARY for piece in conjuncts(c))
    return any(isinstance(piece, Resource) for piece in pieces)


def _hub(part: list[Constraint]) -> int:
    """The start of the variable to which most others are tied."""
    ties: dict[int, int] = {}
    for constraint in paced(part):
        weight = 1 if constraint.is_disjunctive else len(part)
        for variable in constraint.variables():
            ties[variable.index] = ties.get(variable.index, 0) + weight
    return 2 * max(ties, key=ties.__getitem__)


def _has_strict_bounds(part: list[Constraint], variables: list[Variable], count: int) -> bool:
    """Whether a cycle might have so many. It leaves each node once, and reaches the origin once."""
    tails: set[int | None] = set()
    without_length = {2 * variable.index for variable in variables if not variable.is_point}
    for constraint in paced(part):
        without_length.difference_update(_given_a_length(constraint))
        for earlier, later in _strict_bounds(constraint):
            tails.add(earlier if later else None)
            if len(tails) >= count:
                return True
    return len(tails | without_length) >= count


def _given_a_length(constraint: Constraint) -> Iterator[int]:
    """The start of each interval that it keeps from being as short as one likes."""
    for earlier, later, allowed in constraint.differences:
        if earlier + 1 == later and later & 1 and allowed and allowed[0][0][0] > 0:
            yield earlier


def _strict_bounds(constraint: Constraint) -> Iterator[tuple[int, int]]:
    if constraint.class_ <= ARBITRARY and not any(
        a[2] for c in constraint.slot_clauses() for a in c
    ):
        return
    for leaf in leaves(constraint):
        if not isinstance(leaf, Resource) and not leaf.differences:
            yield from (lag[:2] for clause in leaf.clauses() for lag in clause if lag.strict)
        for earlier, later, allowed in leaf.differences:
            for low, high, pattern in allowed:
                for piece in [(low, high), *(pattern.pieces if pattern else ())]:
                    yield from (
                        lag[:2] for lag in lags_between(earlier, later, *piece) if lag.strict
                    )
