"""Choices, periods, dates and properties in scripts, beside the names that spell the same words."""

from datetime import timedelta
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from written_bases import contents, names, seeded, texts

from reasoner import InvalidInput, KnowledgeBase, Ranges, Relation, TooLarge, end, period, start
from reasoner.cli.session import Session
from reasoner.formats import script
from reasoner.language.parser import read_either, read_term
from reasoner.language.patterns import Gap, Property, PropertyTest, parse_patterns

NEW_WORDS = ["either", "exclusive", "describe", "period", "or", "and", "where", "limit", "none"]


def base(text):
    output = []
    session = Session(KnowledgeBase(), output.append)
    assert session.execute(text), output
    return session.kb


@pytest.mark.parametrize(
    ("line", "fact"),
    [
        ("exclusive a, b, c", None),
        ("exclusive a b c", "exclusive a, b, c"),
        ("EXCLUSIVE x y weight 2", "exclusive x, y weight 2"),
        ("room: exclusive x, period(2026-04)", None),
        ("either x before y or p - q in [1, 2] and r in [0, 5]", None),
        ("either or before and or and before or and or.end in 3", None),
        ("either either meets exclusive", None),
        ("either p <= 5 OR q >= p + 2", "either p in (-inf, 5] or q - p in [2, inf)"),
        ("either duration x in 1 | 3", "either x.end - x.start in 1 or x.end - x.start in 3"),
        ("either p < 1865 or q - p > 0", "either p < period(1865.0) or q > p"),
        ("either 0 <= p < 5 or p = 9", "either p in [0, inf) and p < period(5) or p in 9"),
        ("either window x 0 9", "either x.start in [0, 9] and x.end in [0, 9]"),
        ("war during period(1865)", None),
        ("war within period(1861, 1865-04)", None),
        ("period(2026-W14).end <= p", None),
        ("p - period(2026-04).start in [1h, 2h]", None),
        ("war before 2026-04-03", "war before period(2026-04-03)"),
        ("2026-04 contains war", "period(2026-04) contains war"),
        ("p <= 2026-04-03.end", "p <= period(2026-04-03).end"),
        ("war contains 2026-04-03 09:30", "war contains period(2026-04-03T09:30)"),
        ("p <= 2026-04-03", "p in (-inf, 2026-04-03T00:00]"),
        ('war before "2026-04-03"', None),
        ("interval 2026-04-03\nwar before 2026-04-03", 'war before "2026-04-03"'),
        ("interval 2026-04\nremove 2026-04\nx meets 2026-04", "x meets period(2026-04)"),
    ],
)
def test_spellings(line, fact):
    assert [str(fact) for fact in base(line).facts] == [fact or line]


@pytest.mark.parametrize(
    ("line", "fact"),
    [
        ("exclusive before either", None),
        ("exclusive a b", "exclusive after b"),
        ("either - or in [1, 2]", None),
        ("either.end <= describe.start", None),
        ("describe = period", None),
        ("describe: period(b m) and", "describe: period before|meets and"),
        ("exclusive during 2026-04", "exclusive during period(2026-04)"),
        ("watch_time before watch_match", None),
        ("earliest before x\nexpect why earliest before x = 1", "earliest before x"),
        ("limit before where\nexpect find before where = limit", "limit before where"),
        ("2026-04 in [1, 2]", "2026 - 4 in [1, 2]"),
        ("period meets (1, 2)\nexpect relation period(1, 2) = meets", "period meets (1, 2)"),
    ],
)
def test_new_words_are_still_names(line, fact):
    assert [str(fact) for fact in base(line).facts] == [fact or line]


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("exclusive", "expected a name"),
        ("either x befor y or y before x", "did you mean 'before'"),
        ("either x before y or", "expected a name"),
        ("either q - p < 5 or x before y", "must include its bound 5"),
        ("either p in [0, inf) step 2", "two finite ends"),
        ("either p in {}", "can never hold"),
        ("x during period(2026-13)", "no period of the calendar"),
        ("x during period(2026, 2027, 2028)", "expected `)`"),
        ("x during 2026-02-30", "not a date"),
        ("describe x", "the name of a property"),
        ("describe x kind", "`=`"),
        ("describe x day = 2026-04-03", "in quotes"),
        ("describe x kind = a rash", "in quotes"),
        ("describe x a = 1, a = 2", "twice"),
        ("r: describe x kind = 1", "only a fact"),
    ],
)
def test_errors_give_place_and_advice(line, advice):
    with pytest.raises(InvalidInput) as caught:
        list(script.parse(f"\n{line}", "plan.tkb"))
    assert str(caught.value).startswith("plan.tkb:2: ") and advice in str(caught.value)


def test_ranges_cannot_multiply_an_either_without_bound():
    with pytest.raises(TooLarge):
        read_either(" and ".join(f"p{i} in 1 | 2" for i in range(40)))


@pytest.mark.parametrize("ranges", ["(0, 2] | [4, 5)", "[0, 6] step 3", "(-inf, 1) | (1, inf)"])
def test_an_either_of_one_fact_means_that_fact(ranges):
    assert base(f"either p in {ranges}").when("p") == Ranges(ranges)


@pytest.mark.parametrize(
    ("date", "time"),
    [
        ("2026-04-03 9:30", "2026-04-03T09:30"),
        ("2026-04-03 09:30 UTC", "2026-04-03T09:30Z"),
        ("2026-04-03 09:30 Europe/Paris", "2026-04-03T07:30Z"),
        ("2026-04-03T09:30+02:00[Europe/Paris]", "2026-04-03T07:30Z"),
        ("2026-04-03 9:30 PM", "2026-04-03T21:30"),
        ("3 April 2026 9 am", "2026-04-03T09:00"),
        ("Friday, April 3rd, 2026 at 9:30 p.m.", "2026-04-03T21:30"),
        ("2026/04/03 09:30:15", "2026-04-03T09:30:15"),
        ("20260403T0930", "2026-04-03T09:30"),
        ("3 April 2026", "2026-04-03"),
        ("2026/04/03", "2026-04-03"),
    ],
)
def test_a_date_reads_the_same_wherever_a_time_stands(date, time):
    lines = [
        *(
            "p <= @",
            "r: @ <= p <= @ weight 2",
            "window x @ @",
            "window x @ inf duration 1h step 1h",
        ),
        *("x before @", "@ after x", "x within period(@, @)", "either p >= @ or x before @"),
        *("? find contains @", "? find during @", "? relation x @", "? relation @ x"),
        *(["p in [@, inf)", "p in @", "expect earliest p = @"] if not {*",["} & {*date} else []),
    ]
    for line in lines:
        (found,), (expected,) = (script.parse(line.replace("@", text)) for text in (date, time))
        if isinstance(found, script.Query):
            assert (found.statement, found.expected) == (expected.statement, expected.expected)
        else:
            assert found == expected


@pytest.mark.parametrize("line", ["p <= @", "window x @ inf", "x before @", "p in [@, inf)"])
@pytest.mark.parametrize(
    ("date", "cause"),
    [("2026-04-03 09:30 CST", "several time zones"), ("2026-03-29 02:30 Europe/Paris", "skip")],
)
def test_a_doubtful_date_is_refused_with_its_cause(line, date, cause):
    with pytest.raises(InvalidInput, match=cause):
        list(script.parse(line.replace("@", date)))


@pytest.mark.parametrize(
    ("text", "notes"),
    [
        ("war before 1865\nwar after 1900\nx b 1900", ["period(1865)", "period(1900)"]),
        ("interval 1865\nwar before 1865\n1900 before 1901\nwar before 7", []),
        ("load before drive\nDrive before load", ["'Drive' on line 2 and 'drive'"]),
        ("interval drive Drive\nDrive before drive", []),
        ("exclusive a b", ["`exclusive a, b`"]),
        ("exclusive before either\nexclusive a, b", []),
    ],
)
def test_notes_on_what_is_seldom_meant(text, notes):
    (document,) = script.read(text, "plan.tkb")
    assert len(document.notes) == len(notes)
    assert all(part in note for part, note in zip(notes, document.notes, strict=True))


def test_a_date_in_find_is_its_day_where_an_interval_is_needed():
    base("""
        window night 2026-04-02T22:00 2026-04-03T06:00 duration 8h
        window call 2026-04-03T09:00 2026-04-03T10:00 duration 1h
        expect find during 2026-04-03 = call
        expect find intersects 2026-04-03 = night, call
        expect find during 2026-04 = night, call
        expect find contains 2026-04-03 = night
        expect find contains period(2026-04-03) = {}
        expect relation night 2026-04-03 = overlaps
        expect match ?x during 2026-04-03 = call
    """)


@pytest.mark.parametrize(
    ("text", "pattern"),
    [
        ('?x.kind = "a, b"', PropertyTest(Property("?x", "kind"), "=", "a, b")),
        ('?x."end" != none', PropertyTest(Property("?x", "end"), "!=", None)),
        ("?x.dose >= 2.5", PropertyTest(Property("?x", "dose"), ">=", 2.5)),
        ("?x.ward = stay.w", PropertyTest(Property("?x", "ward"), "=", Property("stay", "w"))),
        ("?y.start - ?x.end in [0, 72h]", Gap(end("?x"), start("?y"), Ranges("[0, 72h]"))),
        ("0 < ?q-?p <= 1h 30min", Gap("?p", "?q", Ranges("(0, 90min]"))),
        ("duration ?x in 1 | (2, 3)", Gap(start("?x"), end("?x"), Ranges("1 | (2, 3)"))),
        ("?p < April 3, 2026", Gap(None, "?p", Ranges("(-inf, 2026-04-03)"))),
        ("?p <= 6", Gap(None, "?p", Ranges(max=6))),
        ("?p <= 5", ("?p", Relation("<="), 5)),
        ("5 < ?p", (5, Relation("<"), "?p")),
        ("?p < p1d", ("?p", Relation("<"), "p1d")),
        ("duration before limit", ("duration", Relation("before"), "limit")),
        ("?x during 2026-04", ("?x", Relation("during"), period("2026-04"))),
    ],
)
def test_patterns(text, pattern):
    assert parse_patterns(f"{text}, {text}", {5: "point"}.get) == [pattern] * 2
    (query,) = script.parse(f"expect match {text} limit 3 = x", kind_of={5: "point"}.get)
    assert query.statement.arguments == {"certain": True, "patterns": [pattern], "limit": 3}


def test_terms_and_alternatives_for_cells():
    assert read_term("period(2026-04).start") == start(period("2026-04"))
    assert read_term("2026-04-03", {"2026-04-03": "interval"}.get) == "2026-04-03"
    assert read_either("either before x") == read_either("either either before x")
    assert read_either("1 < 2 or 2 < 1", lambda name: "point")[1][0][::2] == (2, 1)


def test_properties_keep_their_types():
    (statement,) = script.parse(
        'describe x a = "3", b = 3, c = 3.0, d = 1/3, e = True, f = none, "g h" = rash, '
        "i = 0.10000000000000000001, name = -1e3"
    )
    expected = {"a": "3", "b": 3, "c": 3.0, "d": Fraction(1, 3), "e": True, "f": None}
    expected |= {"g h": "rash", "i": Fraction("0.10000000000000000001"), "name": -1000.0}
    assert repr(statement.arguments) == repr({"name": "x", "properties": expected})


words = st.sampled_from(NEW_WORDS) | names
values = texts | st.booleans() | st.integers() | st.fractions() | st.floats(-1e300, 1e300)


@st.composite
def bases(draw):
    kb = KnowledgeBase()
    point, *intervals = draw(st.lists(words, min_size=3, max_size=4, unique=True))
    kb.point(point)
    kb.interval(*intervals)
    an_interval = st.sampled_from(intervals)
    a_period = st.sampled_from([period("2026"), period("2026-W14", "2026-05-01T09:30")])
    a_point = st.just(point) | an_interval.map(end)
    length = st.sampled_from([timedelta(hours=-1), timedelta(0), timedelta(days=2)])
    row = st.one_of(
        st.tuples(an_interval, st.sampled_from(["b", "m|o", "{}"]), an_interval | a_period),
        st.tuples(a_point, st.sampled_from(["<", "!="]), a_point | a_period.map(start)),
        st.tuples(a_point, a_point, length, st.none()),
        st.tuples(st.none(), a_point, st.none(), st.just(period("2026").end)),
    )
    labels = {"name": draw(st.none() | words), "source": draw(st.none() | texts)}
    alternatives = draw(st.lists(st.lists(row, min_size=1, max_size=2), min_size=1, max_size=3))
    kb.either(*alternatives, **labels)
    members = draw(st.lists(an_interval, min_size=1, unique=True))
    kb.exclusive(members + draw(st.lists(a_period, max_size=1)), weight=draw(st.integers(1, 2)))
    kb.describe(point, **draw(st.dictionaries(texts.filter(bool), values, max_size=2)))
    return kb


@seeded(60)
@given(bases())
def test_a_written_base_reads_back(kb):
    twin = base(script.write(kb))
    assert contents(twin) == contents(kb)
    assert repr([*map(twin.properties, kb.variables)]) == repr([*map(kb.properties, kb.variables)])
