"""Hypothesis strategies for bases with awkward names and every kind of fact."""

import math
from datetime import UTC, datetime, timedelta
from fractions import Fraction

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from reasoner import KnowledgeBase, Ranges, Relation, end, period, start
from reasoner.algebra.relation import SHORT_NAMES, WORDS
from reasoner.algebra.values import format_time
from reasoner.formats.script import KEYWORDS, QUERY_WORDS


def seeded(examples):
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


AWKWARD = [
    *sorted(KEYWORDS),
    *QUERY_WORDS,
    *WORDS,
    *SHORT_NAMES,
    *["by", "PT1H", "p1d", "Infinity", "e5", "7", "007", "-7", "1.5", "", " a", "a ", "a b", "a#b"],
    *["a.start", "a.END", '"a"', "(a, 1)", "(a)", "(-1)", "?x", "a:b", "a\\", "\ud800", "a\u2028b"],
    *["=1+1", "+1", "-a", "@a", "\t=a", "a;=1", "é", "e\u0301", "\u212b", "nan", "<NA>", "#a"],
    *["2026-04-03", "2026-04", "period(2026)", "3 April 2026", "a, b", "a (b", "true", "1,5", "5h"],
]
texts = st.sampled_from(AWKWARD) | st.text(max_size=4)
atoms = texts | st.integers(-3, 9)
names = atoms | st.recursive(atoms, lambda inner: st.lists(inner, max_size=2).map(tuple))

values = texts | st.booleans() | st.integers() | st.floats(-1e30, 1e30) | st.fractions()

numbers = st.integers(-2000, 2000) | st.fractions(-9, 9, max_denominator=8)
lengths = st.timedeltas(timedelta(days=-9), timedelta(days=9))
dates = st.datetimes(datetime(1900, 1, 1), datetime(2100, 1, 1))
CLOCKS = [
    (numbers, numbers),
    (lengths, lengths),
    (dates, lengths),
    (dates.map(lambda date: date.replace(tzinfo=UTC)), lengths),
]


@st.composite
def ranges(draw, values, differences):
    low, high = map(format_time, sorted([draw(values), draw(values)]))
    step = format_time(draw(differences.filter(bool).map(abs)))
    forms = ["{}", low, f"{low} | {high}", f"({low}, {high}]", f"(-inf, {low}) | [{high}, inf)"]
    text = draw(
        st.sampled_from([*forms, f"[{low}, {high}] step {step}", f"[{low}, inf) step {step}"])
    )
    return ~Ranges(text) if draw(st.booleans()) else Ranges(text)


NEWER_OPS = ["exclusive", "either", "period", "describe"]


@st.composite
def bases(draw):
    kb = KnowledgeBase()
    interval, point, *others = draw(st.lists(names, min_size=2, max_size=5, unique=True))
    kb.interval(interval)
    kb.point(point)
    for name in others:
        draw(st.sampled_from([kb.interval, kb.point]))(name)
    intervals = [name for name, kind in kb.variables.items() if kind == "interval"]
    points = [name for name in kb.variables if name not in intervals]
    points += [side(name) for name in intervals for side in (start, end)]
    an_interval, a_point = st.sampled_from(intervals), st.sampled_from(points)
    times, spans = draw(st.sampled_from(CLOCKS))
    for name in draw(st.lists(st.none() | names, max_size=5, unique=True)):
        labels = {
            "name": name,
            "source": draw(st.none() | texts),
            "weight": draw(st.sampled_from([1, 0, 2, Fraction(1, 3), Fraction(9, 8), math.inf])),
        }
        op = draw(
            st.sampled_from(["relate", "relate", "gap", "duration", "at", "window", *NEWER_OPS])
        )
        if op == "relate":
            a, b = draw(an_interval | a_point), draw(an_interval | a_point)
            kinds = tuple("interval" if side in intervals else "point" for side in (a, b))
            possible = list(~Relation((), kinds))
            kb.relate(a, draw(st.sets(st.sampled_from(possible), max_size=3)), b, **labels)
        elif op == "gap":
            kb.gap(draw(a_point), draw(a_point), draw(ranges(spans, spans)), **labels)
        elif op == "duration":
            kb.duration(draw(an_interval), draw(ranges(spans, spans)), **labels)
        elif op == "at":
            kb.at(draw(a_point), draw(ranges(times, spans)), **labels)
        elif op == "exclusive":
            kb.exclusive(draw(st.lists(an_interval, min_size=1, unique=True)), **labels)
        elif op == "either":
            order = st.tuples(an_interval, st.just("before|meets"), an_interval)
            bound = st.tuples(st.none(), a_point, times, st.none())
            rows = st.lists(
                order | bound | st.tuples(a_point, a_point, st.none(), spans),
                min_size=1,
                max_size=2,
            )
            kb.either(*draw(st.lists(rows, min_size=1, max_size=2)), **labels)
        elif op == "period":
            fixed = period(*sorted([draw(times), draw(times)]))
            kb.relate(draw(a_point), "before", draw(st.sampled_from([fixed, end(fixed)])), **labels)
        elif op == "describe":
            kb.describe(
                draw(st.sampled_from([interval, point])), **{draw(texts.filter(bool)): draw(values)}
            )
        else:
            earliest, latest = sorted([draw(times), draw(times)])
            step = draw(st.none() | spans.filter(bool).map(abs))
            earliest = earliest if step or draw(st.booleans()) else None
            latest = draw(st.sampled_from([latest, None]))
            duration = draw(st.none() | ranges(spans, spans))
            kb.window(draw(an_interval), earliest, latest, duration=duration, step=step, **labels)
    return kb


def contents(kb):
    """All that a file must keep."""
    facts = [(f.op, f.arguments, f.name, f.weight, f.source) for f in kb.facts]
    properties = [repr(kb.properties(name)) for name in kb.variables]
    return list(kb.variables.items()), facts, properties
