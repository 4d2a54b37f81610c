"""Handing Z3 a subproblem that is out of the reach of CDCL. It is imported only then."""

from __future__ import annotations

import ctypes
import math
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from reasoner.algebra import spans
from reasoner.algebra.spans import Cut, Spans
from reasoner.algebra.values import Exact
from reasoner.deadline import check_deadline, paced
from reasoner.errors import ReasonerError
from reasoner.model.compound import Choice, all_clauses, conjuncts, constants
from reasoner.model.constraint import Constraint
from reasoner.model.cumulative import Cumulative, Use
from reasoner.model.lags import Lag, Moment
from reasoner.model.renumbering import variables_of
from reasoner.solver.subproblem import Subproblem
from reasoner.solver.tasks import Answer


@contextmanager
def _interruptible() -> Iterator[None]:
    """`ctypes` reports Ctrl-C as a bad argument, if it comes while one is being converted."""
    try:
        yield
    except ctypes.ArgumentError as error:
        if "KeyboardInterrupt" in str(error):
            raise KeyboardInterrupt from None
        raise


def _is_satisfiable(solver: Any, assumptions: list[Any]) -> bool:
    """Check on another thread, so that this one stays free for Ctrl-C and the deadline."""
    import z3

    check_deadline()
    solver.set("ctrl_c", False)
    outcome: list[Any] = []
    finished = threading.Event()

    def check() -> None:
        try:
            outcome.append(solver.check(assumptions))
        except z3.Z3Exception as error:
            outcome.append(error)
        finally:
            finished.set()

    thread = threading.Thread(target=check, daemon=True)
    try:
        thread.start()
        while not finished.wait(0.02):
            check_deadline()
    finally:
        while thread.is_alive() and not finished.is_set():
            solver.ctx.interrupt()
            finished.wait(0.01)
    if isinstance(outcome[0], z3.Z3Exception):
        raise ReasonerError(f"Z3 failed: {outcome[0]}")
    if outcome[0] == z3.unknown:
        raise ReasonerError(f"Z3 gave no answer: {solver.reason_unknown()}")
    return bool(outcome[0] == z3.sat)


def _numeral(value: int) -> str:
    return str(value) if value >= 0 else f"(- {-value})"


def _joined(operator: str, parts: Iterable[str]) -> str:
    listed = list(parts)
    if len(listed) < 2:
        return listed[0] if listed else {"and": "true", "or": "false"}[operator]
    return f"({operator} {' '.join(listed)})"


def _may_be_strict(piece: Constraint) -> bool:
    if isinstance(piece, Choice | Cumulative):
        return isinstance(piece, Choice)
    return any(lag.strict for clause in paced(piece.clauses()) for lag in clause) or any(
        (low[1] == 1 and low != spans.BOTTOM) or (high[1] == 0 and high != spans.TOP)
        for _, _, allowed in piece.differences
        for first, last, pattern in allowed
        for low, high in [(first, last), *(pattern.pieces if pattern else ())]
    )


class _Encoding:
    """Constraints in integer difference logic, which Z3 solves faster than the rational kind.

    With whole constants and n nodes, a solution exists on the grid of 1/n if one exists at all,
    so a strict bound is a weak one moved by a step of that grid. Each constraint holds if its
    switch is on, so that Z3 can say which it has needed.
    """

    def __init__(self, constraints: list[Constraint]) -> None:
        variables = variables_of(constraints)
        pieces = [(c.id, piece) for c in constraints for piece in conjuncts(c)]
        # An end at a fixed distance from its start is no unknown of its own.
        self.durations: dict[int, Exact] = {}
        self.sources: dict[int, int] = {}  # the id that gives each, by the index of its variable
        for id, piece in pieces:
            for earlier, later, allowed in piece.differences:
                is_length = later & 1 and earlier == later - 1
                if is_length and allowed and allowed[0][0][0] == allowed[-1][1][0]:
                    self.durations[later], self.sources[later >> 1] = Fraction(allowed[0][0][0]), id
        lengths = [
            Lag(v.nodes[0], v.nodes[1], 0, True)
            for v in variables
            if not v.is_point and self.durations.get(v.nodes[1], 0) <= 0
        ]
        nodes = [0, *(node for variable in variables for node in variable.nodes)]
        self.scale = math.lcm(*(v.denominator for c in constraints for v in constants(c)))
        if lengths or any(_may_be_strict(piece) for _, piece in pieces):
            self.scale *= len(nodes) + 1
        self.lines = [f"(declare-const t{node} Int)" for node in nodes]
        self.switches = {f"on{number}": c for number, c in enumerate(constraints)}
        for switch, constraint in paced(self.switches.items()):
            formula = self._stated(constraint)
            self.lines += f"(declare-const {switch} Bool)", f"(assert (=> {switch} {formula}))"
        self.lines += (f"(assert {self._lag(lag)})" for lag in lengths)

    def core(self, switches: Iterable[str]) -> set[int]:
        """The ids behind some switches, and behind the durations that their formulas take in."""
        blamed = [self.switches[switch] for switch in switches]
        indexes = {v.index for v in variables_of(blamed)}
        indexes |= {end >> 1 for end, length in self.durations.items() if length <= 0}
        return {c.id for c in blamed} | {self.sources[i] for i in indexes & self.sources.keys()}

    def _stated(self, constraint: Constraint) -> str:
        formulas: list[str] = []
        for piece in conjuncts(constraint):
            if isinstance(piece, Choice):
                formulas.append(self._formula(piece))
            elif isinstance(piece, Cumulative):
                formulas += (self._fits(use, piece) for use in paced(piece.uses))
            else:
                formulas += (_joined("or", map(self._lag, c)) for c in paced(piece.clauses()))
                formulas += (self._allowed(*difference) for difference in piece.differences)
        return _joined("and", formulas)

    def _formula(self, constraint: Constraint) -> str:
        if isinstance(constraint, Choice):
            alternatives = paced(constraint.alternatives)
            return _joined("or", (_joined("and", map(self._formula, a)) for a in alternatives))
        return _joined("and", (_joined("or", map(self._lag, c)) for c in all_clauses(constraint)))

    def _fits(self, use: Use, resource: Cumulative) -> str:
        """That the load is within the capacity where one use starts."""
        loads = ["0", "0"]
        for other in resource.uses:
            is_later = Lag(use.start, other.start, use.start_offset - other.start_offset, True)
            is_idle = _joined("or", [self._lag(is_later), self._lag(other.before(use))])
            loads.append(f"(ite {is_idle} 0 {other.demand})")
        return f"(<= {_joined('+', loads)} {resource.capacity})"

    def _difference(self, earlier: int, later: int) -> tuple[str, Exact]:
        """`later - earlier` as a term and a constant."""
        first, second = (node - (node in self.durations) for node in (earlier, later))
        offset = self.durations.get(later, 0) - self.durations.get(earlier, 0)
        return f"(- t{second} t{first})", offset

    def _lag(self, lag: Lag) -> str:
        term, offset = self._difference(lag.earlier, lag.later)
        return self._between(term, offset, (lag.gap, lag.strict), spans.TOP)

    def _between(self, term: str, offset: Exact, low: Cut, high: Cut) -> str:
        parts = []
        if not isinstance(low[0], float):
            parts.append(f"(>= {term} {_numeral(int((low[0] - offset) * self.scale) + low[1])})")
        if not isinstance(high[0], float):
            most = int((high[0] - offset) * self.scale) + high[1] - 1
            parts.append(f"(<= {term} {_numeral(most)})")
        return _joined("and", parts)

    def _allowed(self, earlier: int, later: int, allowed: Spans) -> str:
        term, offset = self._difference(earlier, later)
        options = []
        for low, high, pattern in allowed:
            option = self._between(term, offset, low, high)
            if pattern:
                steps = f"k{len(self.lines)}"
                self.lines.append(f"(declare-const {steps} Int)")
                rest = f"(- {term} (* {int(pattern.period * self.scale)} {steps}))"
                within = _joined("or", (self._between(rest, offset, *p) for p in pattern.pieces))
                option = f"(and {option} {within})"
            options.append(option)
        return _joined("or", options)


@_interruptible()
def solve(part: Subproblem, max_conflicts: int | None) -> Answer:
    """A solution, or the ids of a core."""
    import z3

    part.problem.count({"z3_calls": 1})
    encoding = _Encoding(part.constraints)
    problem = part.problem
    context, problem.z3_context = problem.z3_context or z3.Context(), None  # lost if interrupted
    solver = z3.Solver(ctx=context)
    solver.from_string("\n".join(encoding.lines))
    is_solved = _is_satisfiable(solver, [z3.Bool(switch, context) for switch in encoding.switches])
    problem.z3_context = None if problem.is_lasting else context
    if not is_solved:
        return encoding.core(switch.decl().name() for switch in solver.unsat_core())
    model = solver.model()
    values = {d.name(): model[d].as_long() for d in model.decls() if d.name().startswith("t")}

    def time(node: int) -> Moment:
        unknown = values.get(f"t{node - (node in encoding.durations)}", 0) - values.get("t0", 0)
        return Fraction(unknown, encoding.scale) + encoding.durations.get(node, 0), 0

    return time
