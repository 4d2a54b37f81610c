"""Families of small random bases, one for each class of constraints."""

import os
from fractions import Fraction
from random import Random

from oracle import ByZ3, assert_solves, extent
from twin import Twin, check_ranges, named

from reasoner.algebra import classes
from reasoner.algebra.relation import from_mask

SEEDS = range(int(os.environ.get("REASONER_TEST_SEEDS", "2")))


def from_class(masks):
    def make(twin):
        _, a, names, b = twin.random_relation()
        if len(twin.universe(a, b)) == 13:
            names = frozenset(from_mask(twin.random.choice(sorted(masks() - {0}))))
        elif len(twin.universe(a, b)) == 5 or masks is classes.convex:
            names = frozenset([twin.random.choice(sorted(twin.universe(a, b)))])
        return "relate", a, names, b

    return make


def point_network(orders, holes):
    def make(twin):
        if twin.random.random() < 0.5:
            return "at", twin.term(1), twin.random_ranges(0, 5, holes)
        a, b = twin.pair(1)
        return "relate", a, frozenset(twin.random.choice(orders).split()), b

    return make


def mixed(holes, relations):
    return lambda twin: twin.random_metric(holes) if twin.random.random() < 0.6 else relations(twin)


def ordered_steps(twin):
    a, b = twin.pair()
    names = twin.random.choice([{"before"}, {"meets"}, {"before", "meets"}]) & twin.universe(a, b)
    if names and twin.random.random() < 0.5:
        return "relate", a, frozenset(names), b
    return (
        twin.random_metric(0.5)
        if twin.random.random() < 0.7
        else ("at", twin.term(1), twin.random_ranges(0, 20, 1))
    )


FAMILIES = {
    "convex": from_class(classes.convex),
    "pointisable": from_class(classes.pointisable),
    "horn": from_class(classes.ord_horn),
    "arbitrary": Twin.random_relation,
    "simple bounds": mixed(0, from_class(classes.convex)),
    "convex points, any domains": point_network(["before", "before equals", "equals"], 0.8),
    "points, single ranges": point_network(["before equals", "before equals", "before after"], 0),
    "ordered steps": ordered_steps,
    "general": mixed(0.4, Twin.random_relation),
    "choices of order": lambda twin: (
        twin.random_compound(0) if twin.random.random() < 0.4 else twin.random_relation()
    ),
    "choices": mixed(0.1, Twin.random_compound),
    "periods": mixed(0, Twin.random_period_relation),
}


def grown(family, seed, size=5, steps=14, mend=True):
    random = Random(f"{family} {seed}")
    twin = Twin(random, {n: random.choice(["interval", "interval", "point"]) for n in range(size)})
    for _ in range(steps):
        fact = twin.tell(FAMILIES[family](twin), weight=random.choice([1, 1, 2, Fraction(1, 2)]))
        if not twin.check_consistency() and mend:
            twin.check_conflict()
            twin.retract(fact)
        elif random.random() < 0.15:
            twin.retract(random.choice(list(twin.facts)))
    return twin


def calendar(random, size):
    """Bookings of two rooms, with loose windows and a few facts of every kind among neighbours."""
    twin = Twin(random, dict.fromkeys(range(size), "interval"))
    for at in range(size):
        twin.tell(
            (
                "window",
                at,
                3 * at,
                3 * at + random.randint(6, 12),
                random.choice([2, 3, None]),
                None,
            )
        )
    for room in (range(size), range(0, size, 3)):
        twin.tell(("exclusive", list(room)))
    for at in random.sample(range(size - 3), size // 2):
        a, b, c = ((name, None) for name in random.sample(range(at, at + 4), 3))
        twin.tell(
            random.choice(
                [
                    ("relate", a, {"before", "after"}, b),
                    ("gap", (a[0], "end"), (b[0], "start"), twin.random_ranges(-9, 9, 0.7)),
                    ("either", [[("relate", a, {"before"}, b)], [("relate", c, {"meets"}, a)]]),
                ]
            )
        )
        if not twin.kb.is_consistent():
            twin.retract(twin.kb.facts[-1])
    return twin


def project(random, size):
    """Tasks on capacities and a machine, with precedences, a few facts of other kinds, a finish."""
    twin = Twin(random, {**dict.fromkeys(range(size), "interval"), "finish": "point"})
    for task in range(size):
        least = random.randint(1, 5)
        twin.tell(("duration", task, [(least, True, least + random.choice([0, 0, 0, 3]), True)]))
        twin.tell(("at", (task, "start"), [(random.choice([0, 0, 3]), True, None, False)]))
        twin.tell(("gap", (task, "end"), ("finish", None), [(0, True, None, False)]))
    twin.tell(("at", ("finish", None), [(None, False, 6 * size, True)]))

    def link():
        a, b = sorted(random.sample(range(size), 2))
        return random.choice(
            [
                *[("relate", (a, None), {"before", "meets"}, (b, None))] * 4,
                ("relate", (a, None), {"before"}, (b, None)),
                ("gap", (a, "start"), (b, "start"), [(-2, True, random.randint(2, 9), True)]),
                ("window", a, 4 * b, 4 * b + 5, None, None),
            ]
        )

    makers = [twin.random_cumulative] * 2 + [link] * (size // 2) + [twin.random_compound]
    for make in makers:
        fact = twin.tell(make())
        if not twin.check_consistency():
            twin.retract(fact)
    return twin


def check_optimum(twin, side, point=("finish", None)):
    """The extreme is right, and a solution has it or lies just clear of it."""
    kb, judge, sign = twin.kb, ByZ3(twin.kinds, twin.facts.values()), 1 - 2 * side
    solution = kb.solve(**{("minimize", "maximize")[side]: named(point)})
    time = extent(point, assert_solves(solution, twin.kinds, twin.facts.values()))[0]
    extreme = (kb.earliest, kb.latest)[side](named(point))

    def reaches(limit, is_closed):
        beyond = (limit, is_closed, None, False) if side else (None, False, limit, is_closed)
        return judge.allows(("at", point, [beyond]))

    assert not reaches(extreme, False) and reaches(extreme + Fraction(sign, 100), True)
    assert time == extreme if reaches(extreme, True) else 0 < sign * (time - extreme) <= 1
    return solution


def diaries(random, bookings):
    """Two people with fixed bookings, and two meetings that some of them attend."""
    twin = Twin(random, dict.fromkeys(range(2 + 2 * bookings), "interval"))
    twin.tell(("window", 0, 0, 4 * bookings, 1, None))
    twin.tell(("window", 1, 1, 4 * bookings + 3, random.choice([2, None]), None))
    for first, meetings in [(2, [0, 1]), (2 + bookings, [0])]:
        for name, hour in enumerate(random.sample(range(4 * bookings), bookings), first):
            twin.tell(("window", name, hour, hour + 1, 1, None))
        twin.tell(("exclusive", [*meetings, *range(first, first + bookings)]))
    twin.tell(("relate", (1, None), {"after", "met_by"}, (2, None)))
    return twin


def check_free_slots(twin):
    for _ in range(2):
        judge, times = ByZ3(twin.kinds, twin.facts.values()), twin.kb.times()
        for point in [(0, "start"), (1, "end")]:
            assert getattr(times[point[0]], point[1]) == twin.kb.when(named(point))
            check_ranges(judge, ("at", point), twin.kb.when(named(point)))
        check_optimum(twin, 0, (0, "end"))
        twin.retract(next(fact for fact in twin.kb.facts[3:] if fact.op == "window"))
