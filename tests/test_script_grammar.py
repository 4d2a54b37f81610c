"""Choices, periods, dates and properties in scripts, beside the names that spell the same words."""

from fractions import Fraction

import pytest

from reasoner import InvalidInput, KnowledgeBase, Ranges, TooLarge, period, start
from reasoner.cli.session import Session
from reasoner.formats import script
from reasoner.language.parser import read_either, read_term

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
