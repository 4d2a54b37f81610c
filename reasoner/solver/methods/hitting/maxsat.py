"""Lightest hitting sets by core-guided MaxSAT, on a SAT solver of python-sat.

This is the OLL method, as in RC2. Unlike RC2, it can start from given shares of the weights, works
in short rounds, and breaks ties.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from pysat.solvers import Glucose4

from reasoner.algebra.values import Exact
from reasoner.deadline import check_deadline, paced
from reasoner.solver import tuning

Literal: TypeAlias = int


class _OutOfBudget(Exception):
    """The work allowed has been done."""


class _Formula:
    """Clauses in a SAT solver, and the latest model of them."""

    def __init__(self) -> None:
        self._solver = Glucose4()
        self._variables = self._allowed = 0
        self.add = self._solver.add_clause
        self.model: list[Literal] = []

    def new_variable(self) -> Literal:
        self._variables += 1
        return self._variables

    def allow(self, propagations: int) -> None:
        self._allowed = self._solver.accum_stats()["propagations"] + propagations

    def core(self, assumed: list[Literal]) -> list[Literal] | None:
        """Assumed literals that cannot all hold; or None, and `model` makes them all hold."""
        while (outcome := self._try(assumed, -1)) is None:
            pass
        if not outcome:
            return list(self._solver.get_core() or ())
        self.model = self._solver.get_model()
        return None

    def allows(self, literal: Literal) -> bool:
        """Whether the literal can hold; if so, it does in `model`."""
        return self.core([literal]) is None

    def shrunk(self, core: list[Literal]) -> list[Literal]:
        """The core without the literals that are quickly shown needless, the first ones first."""
        for literal in core[:] if 2 < len(core) <= tuning.LONG_CORE else ():
            rest = [other for other in core if other != literal]
            if literal in core and self._try(rest, tuning.CONFLICTS_OF_A_PROBE) is False:
                core = self._solver.get_core()
        return core

    def _try(self, assumed: list[Literal], max_conflicts: int) -> bool | None:
        check_deadline()
        if self._solver.accum_stats()["propagations"] > self._allowed:
            raise _OutOfBudget
        self._solver.conf_budget(max_conflicts)
        self._solver.prop_budget(tuning.MAXSAT_PROPAGATIONS + 20 * len(assumed))
        # Told to expect an interrupt, python-sat leaves the handler of Ctrl-C alone.
        outcome: bool | None = self._solver.solve_limited(assumed, expect_interrupt=True)
        return outcome


class _Counter:
    """Counts true literals in unary, only as far as it is asked: a totalizer."""

    def __init__(self, literals: Sequence[Literal]) -> None:
        self.size, half = len(literals), len(literals) // 2
        self._halves = (_Counter(literals[:half]), _Counter(literals[half:])) if half else ()
        self._outputs = [] if half else list(literals)

    def at_least(self, count: int, formula: _Formula) -> Literal:
        """A literal that holds whenever that many do."""
        while len(self._outputs) < count:
            total, output = len(self._outputs) + 1, formula.new_variable()
            left, right = self._halves  # type: ignore[misc]
            for share in range(max(0, total - right.size), min(total, left.size) + 1):
                shares = (left, share), (right, total - share)
                formula.add([output, *(-half.at_least(n, formula) for half, n in shares if n)])
            self._outputs.append(output)
        return self._outputs[count - 1]


class CoreGuided:
    """Finds members of least total weight that include one from each set.

    The weight of any hitting set is `bound` plus the prices of the literals that it makes true.
    A core moves some of the price of its literals into the bound, and charges it again for each
    further one of them. So the lightest are exactly those that make no priced literal true.
    """

    def __init__(
        self,
        sets: Sequence[frozenset[int]],
        weights: Mapping[int, Exact],
        shares: Iterable[tuple[frozenset[int], Exact]] = (),
    ) -> None:
        """The sets are the first cores. Those in `shares` go first, each for at most its share."""
        self.bound: Exact = 0
        self._formula = _Formula()
        members = sorted(frozenset().union(*sets))
        self._variable = {member: self._formula.new_variable() for member in members}
        self._prices = {self._variable[m]: weights[m] for m in members if weights[m]}
        self._counted: dict[Literal, tuple[_Counter, int, Exact]] = {}  # until next in a core
        self._uncounted: list[tuple[list[Literal], Exact]] = []
        clauses = {some: sorted(map(self._variable.__getitem__, some)) for some in paced(sets)}
        for some, share in shares:
            self._pay(clauses[some], share)
        for clause in paced(clauses.values()):
            self._formula.add(clause)
            self._pay(clause)

    def advance(self, propagations: int, known: Exact) -> bool:
        """Work one round, given the weight of some hitting set. True once `taken` is the best."""
        self._formula.allow(propagations)
        try:
            self._count_cores()
            while self._collect_cores(known):
                self._count_cores()
            self._spare_the_least()
        except _OutOfBudget:
            return False
        return True

    def taken(self) -> set[int]:
        """The hitting set last seen, if there was one."""
        pairs = zip(self._variable, self._formula.model, strict=False)
        return {member for member, literal in pairs if literal > 0}

    def _spare_the_least(self) -> None:
        """Among the lightest, go without the least member if that can be, then the next."""
        for literal in self._prices:
            self._formula.add([-literal])
        self._prices.clear()
        for variable in self._variable.values():
            is_needed = self._formula.model[variable - 1] > 0 and not self._formula.allows(
                -variable
            )
            self._formula.add([variable if is_needed else -variable])

    def _collect_cores(self, known: Exact) -> bool:
        """Pay for cores among the dearest literals, or else cheaper ones. False if none is left."""
        prices, slack = self._prices, known - self.bound
        for literal in [literal for literal, price in prices.items() if price > slack]:
            self._formula.add([-literal])
            del prices[literal]
        floor = max(prices.values(), default=0)
        while True:
            floor = max((price for price in prices.values() if 2 * price <= floor), default=0)
            dear = [-literal for literal, price in prices.items() if price > floor]
            while core := self._formula.core(dear):
                core = self._formula.shrunk(sorted(core, key=lambda literal: prices[-literal]))
                self._pay([-literal for literal in core])
                for literal in core:
                    if prices.get(-literal, 0) <= floor:
                        dear.remove(literal)
            if self._uncounted or not floor:
                return bool(self._uncounted)

    def _pay(self, core: list[Literal], most: Exact | None = None) -> None:
        """Use that one of these literals must hold."""
        price = min(self._prices.get(literal, 0) for literal in core)
        price = price if most is None else min(price, most)
        if not price:
            return
        self.bound += price
        for literal in core:
            self._prices[literal] -= price
            if not self._prices[literal]:
                del self._prices[literal]
        self._uncounted.append((core, price))

    def _count_cores(self) -> None:
        """Put a price on a second literal of each core. Waiting with this keeps cores small."""
        for core, price in paced(self._uncounted):
            self._formula.add(core)
            self._charge(_Counter(core), 2, price)
            for literal in core:
                if literal in self._counted:
                    counter, count, full_price = self._counted.pop(literal)
                    self._charge(counter, count + 1, full_price)
        self._uncounted.clear()

    def _charge(self, counter: _Counter, count: int, price: Exact) -> None:
        if count <= counter.size:
            literal = counter.at_least(count, self._formula)
            self._prices[literal] = price
            self._counted[literal] = counter, count, price
