"""What the tests of storage, streams and JSON Lines share: sample bases and how to compare them."""

import math
from datetime import UTC, datetime, timedelta
from fractions import Fraction

from hypothesis import strategies as st

from reasoner import Endpoint, Ranges, ReasonerError, Relation, end, period, start
from reasoner.algebra.values import read_value


def contents(kb, ids=True):
    """All that a base holds, in order, in a form that `==` compares exactly."""
    facts = []
    for fact in kb.facts:
        arguments = fact.arguments
        for key in ("earliest", "latest", "step"):
            if arguments.get(key) is not None:
                arguments[key] = read_value(arguments[key])
        if "alternatives" in arguments:
            arguments["alternatives"] = [
                list(map(_exact, rows)) for rows in arguments["alternatives"]
            ]
        facts.append((ids and fact.id, fact.op, arguments, fact.name, fact.source, fact.weight))
    return [
        (name, kind, *_typed(kb.properties(name))) for name, kind in kb.variables.items()
    ], facts


def _exact(row):
    if len(row) == 3:
        return row
    return *row[:2], *(None if bound is None else read_value(bound) for bound in row[2:])


def _typed(properties):
    return [(key, type(value), value) for key, value in properties.items()]


def with_numbers(kb):
    kb.interval("idle", ("job", 1, ("step", "ü")))
    kb.point(7, "7")
    kb.relate("load", "before|meets", "drive", name="r1", source="plan.txt:3", weight=2)
    kb.retract(kb.relate("load", "after", "gone"))
    kb.remove("gone")
    kb.relate(7, "during", "drive", name=("rule", 2), weight=Fraction(1, 3))
    kb.relate(end("load"), "<=", "7", name=12, weight=math.inf)
    kb.gap(start("load"), 7, "(0, 20) | [60, inf)", source='"quoted"\nand é', weight=0)
    kb.duration("load", min=0.1, max=Fraction(7, 3))
    kb.at(start("load"), "[0, 1000000000] step 5")
    kb.at("7", "[0, 900) step 10 of {[0, 1] | 4}")
    kb.gap("7", "far", min=Fraction(1, 10**30), max=10**30)
    kb.window("drive", 10, 500, duration="[3, 4)", step=0.5)
    kb.window("idle", None, 99)
    kb.retract(kb.relate("load", "equals", "load"))


def with_durations(kb):
    kb.at("bell", min=timedelta(minutes=90))
    kb.window("nap", "1h", "3h", duration="20min", step="1/3s")


def with_dates(kb):
    kb.at("due", max="2026-04-03T09:30:00.000000001")
    kb.window("shift", datetime(2026, 4, 1), "2026-04-09", duration="8h", step=timedelta(hours=1))
    kb.gap(end("shift"), "due", min="PT1H30M")


def with_zones(kb):
    kb.at("call", "[2026-04-03T09:30+02:00, 2026-05-01T00:00Z) step 1d")
    kb.window("flight", datetime(2026, 4, 1, tzinfo=UTC), None, duration="(2h, 3h]")


# A base keeps to one clock, so it takes four to show every kind of fact.
SAMPLES = {
    "numbers": with_numbers,
    "durations": with_durations,
    "dates": with_dates,
    "zones": with_zones,
}


def with_choices(kb):
    kb.exclusive(["drill", ("mill", 2), 7], name="bench", weight=3)
    kb.either(("drill", "before|meets", 7), (end(7), "stop", 0.1, None), source="plan.txt:9")
    kb.either([(None, "stop", None, Fraction(100, 3)), (None, end(7), 0, math.inf)])
    kb.either([("b", "m", "o"), ("m", "o", "d"), ("d", "b", "s")], name="names like relations")
    kb.either([((1, 2, 3), ["b", "m", "o"], (4, 5, 6))], ("drill", Relation(), 7))
    kb.describe("drill", label='the "big" drill\né', name="1/3", op="", urgent=True, spare=False)
    kb.describe("stop", count=3, whole=2.0, dose=0.1, tiny=5e-324, half=Fraction(1, 2), huge=10**30)
    kb.describe(("mill", 2), **{"Mixed Case": 1, "number": "7", "gone": 1})
    kb.describe(("mill", 2), gone=None)
    kb.describe("removed", ward=1)
    kb.remove("removed")


def with_periods(kb):
    kb.relate("war", "within", period("1861", "1865"))
    kb.relate(period("2026-W14"), "contains", "visit")
    kb.relate("visit", "after", period("2026-03-30T09:30"))
    kb.gap(end(period("2026-04-03")), "bill", min="3d")
    kb.exclusive(["visit", period("2026-04-01"), "call"])
    kb.either(("call", "during", period(2027)), (None, end("call"), None, datetime(2026, 1, 1)))


# What the first release could not hold.
LATER_SAMPLES = {"choices": with_choices, "periods": with_periods}
ALL_SAMPLES = SAMPLES | LATER_SAMPLES

names = st.sampled_from(["a", "b", "c", 1, "1", ("a", 1)]) | st.recursive(
    st.text(max_size=4) | st.integers(), lambda inner: st.tuples(inner) | st.tuples(inner, inner)
)
_terms = names | st.builds(Endpoint, names, st.sampled_from(["start", "end"]))
_relations = st.sets(st.sampled_from(list(~Relation())), max_size=4) | st.sampled_from(
    ["<", "<=", "!=", "not during", "within"]
)
_numbers = st.integers(-50, 50) | st.fractions(max_denominator=1000) | st.floats(-1e30, 1e30)
_moments = st.datetimes(datetime(1900, 1, 1), datetime(2200, 1, 1))
_CLOCKS = [
    (_numbers, _numbers),
    (_moments, st.timedeltas(timedelta(0), timedelta(days=99))),
    (_moments.map(lambda moment: moment.replace(tzinfo=UTC)), st.sampled_from(["1/3s", "90min"])),
]
_labels = st.fixed_dictionaries(
    {},
    optional={
        "name": names,
        "source": st.text(max_size=5),
        "weight": st.fractions(0, 9) | st.just(math.inf),
    },
)
_properties = st.dictionaries(
    st.sampled_from(["ward", "name", "é"]),
    st.none() | st.booleans() | st.text(max_size=3) | st.integers() | _numbers,
    max_size=2,
)


@st.composite
def _ranges(draw, values):
    ranges = Ranges(min=draw(values)) & ~Ranges(min=draw(values))
    if draw(st.booleans()):
        ranges |= Ranges(draw(values))
    return ~ranges if draw(st.booleans()) else ranges


def changes():
    """A list of calls `(method, arguments, options)`, of which some will be refused."""
    return st.one_of(_changes(times, lengths) for times, lengths in _CLOCKS)


def _changes(times, lengths):
    allowed = _ranges(lengths) | st.sampled_from(
        ["[1, 999] step 7/2", "[0, inf) step 3 of {(0, 1]}"]
    )
    frame = st.tuples(times, times).map(sorted)
    window = st.tuples(names, frame).map(lambda given: (given[0], *given[1]))
    extent = st.fixed_dictionaries({}, optional={"duration": allowed, "step": lengths})
    row = (
        st.tuples(_terms, _relations, _terms)
        | st.tuples(_terms, _terms, lengths, st.none())
        | st.tuples(st.none(), _terms, st.none(), times)
    )
    alternative = st.lists(row, min_size=1, max_size=4)
    plain = st.just({})
    call = st.one_of(
        st.tuples(st.just("relate"), st.tuples(_terms, _relations, _terms), _labels),
        st.tuples(st.just("gap"), st.tuples(_terms, _terms, allowed), _labels),
        st.tuples(st.just("duration"), st.tuples(names, allowed), _labels),
        st.tuples(st.just("at"), st.tuples(_terms, _ranges(times)), _labels),
        st.tuples(st.just("window"), window, extent),
        st.tuples(st.just("exclusive"), st.tuples(st.lists(names, max_size=3)), _labels),
        st.tuples(st.just("either"), st.lists(alternative, min_size=1, max_size=3), _labels),
        st.tuples(st.just("describe"), st.tuples(names), _properties),
        st.tuples(st.sampled_from(["interval", "point", "remove"]), st.tuples(names), plain),
        st.tuples(st.just("retract"), st.tuples(st.integers(1, 6)), plain),
        st.tuples(st.sampled_from(["push", "pop", "commit"]), st.just(()), plain),
    )
    return st.lists(call, min_size=5, max_size=25)


def attempt(kb, call):
    """Make a call, and return the type of its refusal if there is one."""
    method, arguments, options = call
    try:
        getattr(kb, method)(*arguments, **options)
    except ReasonerError as error:
        return type(error)
    return None
