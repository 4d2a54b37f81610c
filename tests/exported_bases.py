"""Seeded bases with every kind of fact and awkward names, for the tests of what exports them."""

import random
from datetime import UTC, datetime, timedelta
from fractions import Fraction

from reasoner import KnowledgeBase, Relation, end, period, start
from reasoner.formats.statement import apply

AWKWARD_NAMES = [
    *[
        "load",
        "load.start",
        "load truck",
        "7",
        7,
        -1,
        ("job", 1),
        ("solo",),
        "",
        " ",
        "not",
        "true",
    ],
    *["a|b", "a%7Cb", "back\\slash", 'say "hi"', "two\nlines", "cr\r", "\x00", "\ud800", "=1+1"],
    *["<b>&amp;", "$x^2$", "; (assert false)", "Ünï", "会议", "a#b/c:d", "NA", "nan", "fact1"],
]
CLOCKS = {
    "numbers": (0, 1),
    "durations": (timedelta(0), timedelta(minutes=1)),
    "naive": (datetime(2026, 3, 1), timedelta(hours=1)),
    "aware": (datetime(2026, 3, 1, tzinfo=UTC), timedelta(seconds=1)),
}
RANGES = ["[{0}, {1}]", "({0}, {1})", "[{0}, {0}] | ({1}, inf)", "(-inf, {1}]", "[{0}, inf)", "{0}"]


OPS = ("relate", "gap", "duration", "at", "window", "exclusive", "either", "period", "describe")
VALUES = ["rash", "3", 3, 3.0, -1e-7, Fraction(1, 10), True, "true", "", "=1", "1,5", "[1/3]"]


def random_base(seed, clock="numbers", ops=OPS):
    rng = random.Random(seed)
    origin, tick = CLOCKS[clock]
    kb = KnowledgeBase()
    names = rng.sample(AWKWARD_NAMES, 5)
    intervals, points = names[:3], names[3:]
    kb.interval(*intervals)
    kb.point(*points)
    points += [side(name) for name in intervals for side in (start, end)]

    def ranges(zero):
        low = rng.randint(-2, 12)
        shapes = RANGES
        if clock == "numbers":
            low = rng.choice([low, Fraction(low, 3), Fraction(low, 4)])
            shapes = [*shapes, "[{0}, 900] step 2.5", "[{0}, 99] step 3 of {{[0, 0.5) | 2}}"]
        ends = zero + low * tick, zero + (low + rng.randint(1, 9)) * tick
        texts = (f"{x.total_seconds()}s" if isinstance(x, timedelta) else x for x in ends)
        return "{}" if rng.random() < 0.01 else rng.choice(shapes).format(*texts)

    def fixed():
        if clock in ("naive", "aware") and rng.random() < 0.5:
            return period(rng.choice(["2026", "2026-02", "2026-W09", "2026-03-01"]))
        low = rng.randint(-2, 12)
        return period(origin + low * tick, origin + (low + rng.randint(1, 9)) * tick)

    def row():
        low = rng.randint(0, 9) * tick
        return rng.choice(
            [
                (rng.choice(intervals), "before|overlaps", rng.choice([*intervals, fixed()])),
                (rng.choice(points), "<=", rng.choice(points)),
                (rng.choice(points), rng.choice(points), low, rng.choice([None, low + tick])),
                (None, rng.choice(points), None, origin + low),
            ]
        )

    for number in range(rng.randint(1, 7)):
        labels = {
            "name": rng.choice([None, None, f"r {number}", number, ("rule", number)]),
            "source": rng.choice([None, "plan.txt:3", 'a "b"\\\n)é']),
            "weight": rng.choice([1, 1, 0, 0.25, Fraction(1, 3), float("inf")]),
        }
        match rng.choice(ops):
            case "relate":
                a, b = (rng.choice(rng.choice([intervals, points])) for _ in "ab")
                kinds = tuple("interval" if x in intervals else "point" for x in (a, b))
                every = list(Relation("disjoint|intersects", kinds))
                kb.relate(a, rng.sample(every, rng.randint(1, len(every))), b, **labels)
            case "gap":
                kb.gap(rng.choice(points), rng.choice(points), ranges(0 * tick), **labels)
            case "duration":
                kb.duration(rng.choice(intervals), ranges(0 * tick), **labels)
            case "at":
                kb.at(rng.choice(points), ranges(origin), **labels)
            case "exclusive":
                members = rng.sample(intervals, rng.randint(1, 3)) + [fixed()] * rng.randint(0, 1)
                kb.exclusive(rng.sample(members, len(members)), **labels)
            case "either":
                counts = (rng.randint(1, 2) for _ in range(rng.randint(1, 3)))
                kb.either(*([row() for _ in range(count)] for count in counts), **labels)
            case "period" if rng.random() < 0.3:
                kb.gap(end(fixed()), rng.choice(points), ranges(0 * tick), **labels)
            case "period":
                a, b = rng.sample([rng.choice(intervals), fixed()], 2)
                kb.relate(a, rng.choice(["within", "disjoint", "meets|contains"]), b, **labels)
            case "describe":
                key = rng.choice(["kind", "label", "name", "a b", "=x"])
                kb.describe(rng.choice(names), **{key: rng.choice(VALUES)})
            case "window":
                earliest = rng.choice([None, origin + rng.randint(0, 5) * tick])
                kb.window(
                    rng.choice(intervals),
                    earliest,
                    rng.choice([None, origin + rng.randint(6, 60) * tick]),
                    duration=rng.choice([None, ranges(0 * tick)]),
                    step=None if earliest is None else rng.choice([None, 2 * tick]),
                    **labels,
                )
    return kb


def base_of(documents):
    (document,) = documents
    kb = KnowledgeBase()
    for statement in document.statements:
        apply(kb, statement)
    return kb


def lines(kb):
    return [fact.to_script(source=True) for fact in kb.facts]


def properties(kb):
    """With their types, as 1, 1.0 and True are equal."""
    return {name: repr(kb.properties(name)) for name in kb.variables}


def mangled(text, seed):
    """The text with a few parts dropped, repeated or replaced."""
    rng = random.Random(seed)
    for _ in range(rng.randint(1, 3)):
        at, other = rng.randrange(len(text) + 1), rng.randrange(len(text) + 1)
        filler = rng.choice(["", rng.choice('[]{}()"<>:,.;\\0-\x00'), text[other : other + 20]])
        text = text[:at] + filler + text[at + rng.choice([0, 1, 1, 8, 5000]) :]
    return text
