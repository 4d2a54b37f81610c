"""SMT-LIB out: a script that is satisfiable exactly when the base is consistent.

It is an audit, so it is made from the facts as they were asserted and uses none of the solver's
translation of them.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable
from itertools import combinations
from typing import Any
from urllib.parse import quote

from reasoner.algebra.ranges import Ranges, between, spans_of
from reasoner.algebra.spans import Piece, Span
from reasoner.algebra.values import Exact, Extended, TimeLike, read_value
from reasoner.errors import InvalidInput
from reasoner.facts.either import as_fact
from reasoner.facts.names import Endpoint, end, format_name, period_in, start
from reasoner.facts.periods import times_of
from reasoner.formats.contingency import lost_contingency
from reasoner.formats.notes import lost_properties, warn
from reasoner.formats.working_time import check_no_working_time
from reasoner.knowledge import KnowledgeBase

# On the start and end of each side. They hold for points too, whose start is their end.
_DEFINITIONS = {
    "before": "(< e1 s2)",
    "meets": "(= e1 s2)",
    "overlaps": "(and (< s1 s2) (< s2 e1) (< e1 e2))",
    "starts": "(and (= s1 s2) (< e1 e2))",
    "during": "(and (< s2 s1) (< e1 e2))",
    "finishes": "(and (< s2 s1) (= e1 e2))",
    "equals": "(and (= s1 s2) (= e1 e2))",
    "after": "(< e2 s1)",
    "met_by": "(= e2 s1)",
    "overlapped_by": "(and (< s2 s1) (< s1 e2) (< e2 e1))",
    "started_by": "(and (= s1 s2) (< e2 e1))",
    "contains": "(and (< s1 s2) (< e2 e1))",
    "finished_by": "(and (< s1 s2) (= e1 e2))",
}
# A quoted symbol cannot hold a bar or a backslash, and has no escapes of its own.
_KEPT_IN_SYMBOLS = " !\"$&'()*+,-./:;<=>?@[]^`{}"


def write(kb: KnowledgeBase) -> str:
    """The script. Each fact is one assertion, named by its id so that unsat cores can be read.

    >>> kb = KnowledgeBase()
    >>> _ = kb.gap("p", "q", "(1/3, 2]")
    >>> print(write(kb).splitlines()[-2])
    (assert (! (and (< (/ 1.0 3.0) (- |q.at| |p.at|)) (<= (- |q.at| |p.at|) 2.0)) :named fact1))
    """
    check_no_working_time(kb, "SMT-LIB")
    script = _Script(kb.variables)
    assertions = []
    for fact in kb.facts:
        comment = fact.to_script(source=True).encode("ascii", "backslashreplace").decode()
        formula = script.formula(fact.op, fact.arguments)
        assertions += [f"; {comment}", f"(assert (! {formula} :named fact{fact.id}))"]
    warn([*lost_properties(kb, "SMT-LIB"), *lost_contingency(kb, "SMT-LIB has a plain gap")])
    lines = [
        "; sat if the facts are consistent, unsat if they are not.",
        "; Durations count seconds, and dates seconds since 1970-01-01.",
        "(set-option :produce-models true)",
        # Not :produce-unsat-cores, under which Z3's parsing API makes named assertions optional.
        f"(set-logic {'QF_LIRA' if script.counters else 'QF_LRA'})",
        *(
            f"(define-fun allen.{name} ((s1 Real) (e1 Real) (s2 Real) (e2 Real)) Bool {body})"
            for name, body in _DEFINITIONS.items()
            if name in script.relations
        ),
        *script.declarations,
        *assertions,
        "(check-sat)",
    ]
    return "\n".join(lines) + "\n"


class _Script:
    """Turns facts into formulas, and collects what those need declared."""

    def __init__(self, variables: dict[Hashable, str]) -> None:
        self.declarations: list[str] = []
        self.relations: set[str] = set()
        self.counters = 0
        self._symbols: dict[Hashable, str] = {}  # of points and endpoints
        spellings: Counter[str] = Counter()
        for name, kind in variables.items():
            stem = quote(format_name(name), _KEPT_IN_SYMBOLS)
            spellings[stem] += 1
            if spellings[stem] > 1:  # different objects may print alike
                stem += f"#{spellings[stem]}"
            # Bars do not set `|not|` apart from `not`; the suffix does.
            if kind == "point":
                self._declare(name, f"|{stem}.at|")
            else:
                self._declare(start(name), f"|{stem}.start|")
                self._declare(end(name), f"|{stem}.end|")
                self.declarations.append(f"(assert (< {' '.join(self._ends(name))}))")

    def _declare(self, point: Hashable, symbol: str) -> None:
        self._symbols[point] = symbol
        self.declarations.append(f"(declare-const {symbol} Real)")

    def _ends(self, term: Hashable) -> tuple[str, str]:
        if period := period_in(term):
            first, last = map(_real, times_of(period))
            if isinstance(term, Endpoint):
                first = last = first if term.side == "start" else last
            return first, last
        if isinstance(term, Endpoint) or term in self._symbols:
            return self._symbols[term], self._symbols[term]
        return self._symbols[start(term)], self._symbols[end(term)]

    def formula(self, op: str, given: dict[str, Any]) -> str:
        """What a fact says."""
        match op:
            case "relate":
                self.relations.update(given["relation"])
                ends = " ".join([*self._ends(given["a"]), *self._ends(given["b"])])
                return _any(f"(allen.{name} {ends})" for name in given["relation"])
            case "gap":
                p, q = self._ends(given["p"])[0], self._ends(given["q"])[0]
                return self._within(f"(- {q} {p})", given["allowed"])
            case "duration":
                return self._within(self._length(given["i"]), given["allowed"])
            case "at":
                return self._within(self._symbols[given["p"]], given["allowed"])
            case "window":
                return self._window(**given)
            case "exclusive":
                pairs = combinations(map(self._ends, given["names"]), 2)
                return _all(f"(or (<= {e1} {s2}) (<= {e2} {s1}))" for (s1, e1), (s2, e2) in pairs)
            case "cumulative":
                return self._cumulative(**given)
            case "contingent":
                allowed = between(given["min"], given["max"])
                return self.formula("gap", {**given, "allowed": allowed})
            case "either":
                return _any(_all(map(self._row, rows)) for rows in given["alternatives"])
        raise InvalidInput(f"cannot write the base in SMT-LIB: it has no formula for {op}")

    def _cumulative(self, demands: dict[Hashable, Exact], capacity: Exact) -> str:
        """The load rises only where a member starts, so it is enough to bound it there."""
        uses = [(*self._ends(name), _real(amount)) for name, amount in demands.items()]

        def load_at(time: str) -> str:
            parts = (f"(ite (and (<= {s} {time}) (< {time} {e})) {use} 0.0)" for s, e, use in uses)
            return _joined("+", "0.0", parts)

        return _all(f"(<= {load_at(first)} {_real(capacity)})" for first, _, _ in uses)

    def _row(self, row: tuple[Any, ...]) -> str:
        kind, values = as_fact(row)
        return self.formula(kind.op, dict(zip(kind.names, values, strict=True)))

    def _length(self, interval: Hashable) -> str:
        first, last = self._ends(interval)
        return f"(- {last} {first})"

    def _window(
        self,
        i: Hashable,
        earliest: TimeLike | None,
        latest: TimeLike | None,
        duration: Ranges | None,
        step: TimeLike | None,
    ) -> str:
        first, last = self._ends(i)
        parts = [
            self._within(first, between(earliest, None)),
            self._within(last, between(None, latest)),
        ]
        if duration is not None:
            parts.append(self._within(self._length(i), duration))
        if step is not None:
            remainder = self._less_multiple(first, read_value(step)[0])
            parts.append(f"(= {remainder} {_real(read_value(earliest)[0])})")
        return _all(parts)

    def _within(self, term: str, allowed: Ranges) -> str:
        return _any(self._in_span(term, span) for span in spans_of(allowed))

    def _in_span(self, term: str, span: Span) -> str:
        low, high, pattern = span
        hull = _in_piece(term, (low, high))
        if pattern is None:
            return hull
        remainder = self._less_multiple(term, pattern.period)
        return _all([hull, _any(_in_piece(remainder, piece) for piece in pattern.pieces)])

    def _less_multiple(self, term: str, period: Extended) -> str:
        """The term less some whole multiple of the period, which the solver chooses."""
        self.counters += 1
        self.declarations.append(f"(declare-const steps{self.counters} Int)")
        return f"(- {term} (* {_real(period)} (to_real steps{self.counters})))"


def _in_piece(term: str, piece: Piece) -> str:
    (low, excludes_low), (high, includes_high) = piece
    if low == high:
        return f"(= {term} {_real(low)})"
    parts = []
    if not isinstance(low, float):
        parts.append(f"({'<' if excludes_low else '<='} {_real(low)} {term})")
    if not isinstance(high, float):
        parts.append(f"({'<=' if includes_high else '<'} {term} {_real(high)})")
    return _all(parts)


def _real(value: Extended) -> str:
    numerator, denominator = (-value if value < 0 else value).as_integer_ratio()
    text = f"{numerator}.0" if denominator == 1 else f"(/ {numerator}.0 {denominator}.0)"
    return f"(- {text})" if value < 0 else text


def _all(formulas: Iterable[str]) -> str:
    return _joined("and", "true", formulas)


def _any(formulas: Iterable[str]) -> str:
    return _joined("or", "false", formulas)


def _joined(connective: str, neutral: str, formulas: Iterable[str]) -> str:
    # The standard's connectives take at least two arguments.
    parts = [formula for formula in formulas if formula != neutral] or [neutral]
    return parts[0] if len(parts) == 1 else f"({connective} {' '.join(parts)})"
