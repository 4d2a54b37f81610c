"""What facts mean, said again with no code from the package.

A term is `(name, side)` with side None, "start" or "end". A range is
`(low, low is closed, high, high is closed)`, with None for no bound. Facts are tuples:

    ("relate", a, names, b)    ("gap", p, q, ranges)    ("at", p, ranges)
    ("duration", i, ranges)    ("window", i, earliest, latest, duration or None, step or None)
    ("exclusive", names)       ("either", lists of relations and of single closed ranges)
    ("cumulative", pairs of a name and its demand, capacity)    ("contingent", p, q, min, max)

A name `("period", start, end)` is fixed at those two numbers.
"""

from fractions import Fraction
from functools import cache
from itertools import combinations, product

import z3

# Conditions on (start a, end a, start b, end b). A point's end is its start.
DEFINITIONS = {
    "before": lambda a, b, c, d: [b < c],
    "meets": lambda a, b, c, d: [a < b, b == c, c < d],
    "overlaps": lambda a, b, c, d: [a < c, c < b, b < d],
    "starts": lambda a, b, c, d: [a == c, b < d],
    "during": lambda a, b, c, d: [c < a, b < d],
    "finishes": lambda a, b, c, d: [c < a, b == d],
    "equals": lambda a, b, c, d: [a == c, b == d],
    "after": lambda a, b, c, d: [d < a],
    "met_by": lambda a, b, c, d: [c < d, d == a, a < b],
    "overlapped_by": lambda a, b, c, d: [c < a, a < d, d < b],
    "started_by": lambda a, b, c, d: [a == c, d < b],
    "contains": lambda a, b, c, d: [a < c, d < b],
    "finished_by": lambda a, b, c, d: [a < c, b == d],
}


class Plain:
    all, any = all, any

    @staticmethod
    def amount_if(condition, amount):
        return amount if condition else 0

    @staticmethod
    def is_whole(value):
        return Fraction(value).denominator == 1


class Symbolic:
    all, any, is_whole = map(staticmethod, (z3.And, z3.Or, z3.IsInt))

    @staticmethod
    def amount_if(condition, amount):
        return z3.If(condition, z3.RealVal(str(amount)), 0)


def is_period(name):
    return isinstance(name, tuple) and name[0] == "period"


def periods_in(fact):
    if is_period(fact):
        return [fact]
    parts = fact if isinstance(fact, tuple | list) else ()
    return [found for part in parts if part != () for found in periods_in(part)]


def extent(term, times):
    first, last = term[0][1:] if is_period(term[0]) else times[term[0]]
    return {None: (first, last), "start": (first, first), "end": (last, last)}[term[1]]


def in_ranges(value, ranges, logic):
    def inside(low, low_closed, high, high_closed):
        above = True if low is None else value >= low if low_closed else value > low
        below = True if high is None else value <= high if high_closed else value < high
        return logic.all([above, below])

    return logic.any([inside(*piece) for piece in ranges])


def holds(fact, times, logic=Plain):
    """Whether a fact holds when each name is at `times[name] = (start, end)`."""
    match fact:
        case ("relate", a, names, b):
            ends = (*extent(a, times), *extent(b, times))
            return logic.any([logic.all(DEFINITIONS[name](*ends)) for name in sorted(names)])
        case ("gap", p, q, ranges):
            return in_ranges(extent(q, times)[0] - extent(p, times)[0], ranges, logic)
        case ("at", p, ranges):
            return in_ranges(extent(p, times)[0], ranges, logic)
        case ("duration", i, ranges):
            return in_ranges(times[i][1] - times[i][0], ranges, logic)
        case ("window", i, earliest, latest, duration, step):
            first, last = times[i]
            parts = [first >= earliest, last <= latest]
            if duration is not None:
                parts.append(last - first == duration)
            if step is not None:
                parts.append(logic.is_whole((first - earliest) * Fraction(1, step)))
            return logic.all(parts)
        case ("exclusive", names):
            pairs = combinations((times[name] for name in names), 2)
            return logic.all([logic.any([a[1] <= b[0], b[1] <= a[0]]) for a, b in pairs])
        case ("cumulative", demands, capacity):
            uses = [(*extent((name, None), times), amount) for name, amount in demands]
            loads = (  # the greatest load lasts until something ends
                sum(logic.amount_if(logic.all([a < time, time <= b]), n) for a, b, n in uses)
                for _, time, _ in uses
            )
            return logic.all([load <= capacity for load in loads])
        case ("contingent", p, q, least, most):
            return holds(("gap", p, q, [(least, True, most, True)]), times, logic)
        case ("either", alternatives):
            return logic.any(
                [logic.all([holds(f, times, logic) for f in facts]) for facts in alternatives]
            )
    raise AssertionError(fact)


def basic(first, second):
    (name,) = (name for name, test in DEFINITIONS.items() if all(test(*first, *second)))
    return name


def places(kind, size):
    return [(t, t) for t in range(size)] if kind == "point" else list(combinations(range(size), 2))


@cache
def universe(first_kind, second_kind):
    return frozenset(basic(x, y) for x, y in product(places(first_kind, 4), places(second_kind, 4)))


def kind_of(term, kinds):
    return "point" if term[1] else "interval" if is_period(term[0]) else kinds[term[0]]


def assert_solves(solution, kinds, facts):
    times = {name: t if kinds[name] == "interval" else (t, t) for name, t in solution.items()}
    assert times.keys() == kinds.keys()
    assert all(first < last for name, (first, last) in times.items() if kinds[name] == "interval")
    assert [fact for fact in facts if not holds(fact, times)] == []
    return times


class ByEnumeration:
    """Tries every ordering of the endpoints. For relations on a few variables."""

    def __init__(self, kinds, facts):
        size = sum(1 if kind == "point" else 2 for kind in kinds.values())
        options = product(*(places(kind, size) for kind in kinds.values()))
        orderings = (o for o in options if max(sum(o, (0,))) < max(1, len(set(sum(o, ())))))
        placed = (dict(zip(kinds, ordering, strict=True)) for ordering in orderings)
        self.solutions = [times for times in placed if all(holds(f, times) for f in facts)]

    def allows(self, *facts):
        return any(all(holds(fact, times) for fact in facts) for times in self.solutions)


class ByZ3:
    """Asks Z3, over the reals."""

    def __init__(self, kinds, facts):
        self.solver, self.times = z3.SimpleSolver(), {}
        for index, (name, kind) in enumerate(kinds.items()):
            first, last = z3.Reals(f"s{index} e{index}")
            self.times[name] = (first, first) if kind == "point" else (first, last)
            self.solver.add(first < last)
        self.solver.add([holds(fact, self.times, Symbolic) for fact in facts])

    def allows(self, *facts):
        verdict = self.solver.check([holds(fact, self.times, Symbolic) for fact in facts])
        assert verdict != z3.unknown
        return verdict == z3.sat

    def refutes(self, fact):
        """Whether the fact fails in some solution."""
        return self.solver.check(z3.Not(holds(fact, self.times, Symbolic))) == z3.sat


def oracle_for(kinds, facts):
    facts = list(facts)
    endpoints = sum(1 if kind == "point" else 2 for kind in kinds.values())
    is_tiny = (
        endpoints <= 5 and all(fact[0] == "relate" for fact in facts) and "period" not in str(facts)
    )
    return (ByEnumeration if is_tiny else ByZ3)(kinds, facts)


def feasible(oracle, kinds, a, b):
    names = universe(kind_of(a, kinds), kind_of(b, kinds))
    return {name for name in names if oracle.allows(("relate", a, {name}, b))}


@cache
def _compositions(*kinds):
    table = {}
    for x, y, z in product(*(places(kind, 6) for kind in kinds)):
        table.setdefault((basic(x, y), basic(y, z)), set()).add(basic(x, z))
    return table


@cache
def compose(first, second, *kinds):
    table = _compositions(*kinds)
    return frozenset().union(*(table[pair] for pair in product(first, second)))


def propagated(kinds, facts, edges):
    """Labels of both directions of each edge at the fixed point of its triangles, or None."""
    labels, neighbours = {}, {name: set() for name in kinds}
    for x, y in edges:
        labels[x, y], labels[y, x] = universe(kinds[x], kinds[y]), universe(kinds[y], kinds[x])
        neighbours[x].add(y)
        neighbours[y].add(x)
    for fact in facts:
        x, y = fact[1][0], fact[3][0]
        placings = product(places(kinds[x], 4), places(kinds[y], 4))
        fitting = [(p, q) for p, q in placings if holds(fact, {x: p, y: q}) and (x != y or p == q)]
        if not fitting:
            return None
        if x != y:
            labels[x, y] &= {basic(p, q) for p, q in fitting}
            labels[y, x] &= {basic(q, p) for p, q in fitting}
    changed = True
    while changed:
        changed = False
        for x, z in labels:
            for y in neighbours[x] & neighbours[z]:
                path = compose(labels[x, y], labels[y, z], kinds[x], kinds[y], kinds[z])
                changed |= not labels[x, z] <= path
                labels[x, z] &= path
    return labels if all(labels.values()) else None
