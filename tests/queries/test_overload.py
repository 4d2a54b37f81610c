"""What a conflict says of a capacity, and how the other explanations treat the fact."""

from fractions import Fraction

import pytest

from reasoner import KnowledgeBase, end, period, start


def crew(demands, capacity, windows, **options):
    kb = KnowledgeBase(**options)
    for name, (earliest, latest, duration) in windows.items():
        kb.window(name, earliest, latest, duration=duration)
    kb.cumulative(demands, capacity, name="crew")
    return kb


CLASH = {"dig": (8, 12, 3), "pour": (9, 11, 2)}
THREE = dict.fromkeys("abc", (0, 5, 2))


@pytest.mark.parametrize(
    ("demands", "capacity", "windows", "remark"),
    [
        ({"dig": 2, "pour": 3}, 4, CLASH, "5 needed from 9 to 11, of 4."),
        ({"dig": 0.5, "pour": Fraction(3, 4)}, 1, CLASH, "1.25 needed from 9 to 11, of 1."),
        ({"dig": 2, period(10, 20): 3}, 4, CLASH, "5 needed from 10 to 11, of 4."),
        ({"dig": 2, "pour": 4.5}, 4, {}, "pour alone needs 4.5, of 4."),
        (
            dict.fromkeys("abc", 1.5),
            1.5,
            THREE,
            "9 units of work (length times demand) do not fit in 7.5: "
            "a capacity of 1.5 from 0 to 5.",
        ),
    ],
)
def test_the_remark_is_in_the_amounts_of_the_fact(demands, capacity, windows, remark):
    assert str(crew(demands, capacity, windows).conflict()).endswith(remark)


@pytest.mark.parametrize(("side", "when"), [(start, "at 10"), (end, "just before 10")])
def test_one_fixed_end_is_enough_for_an_overload(side, when):
    kb = crew({"dig": 2, "pour": 3}, 4, {"dig": CLASH["dig"]})
    kb.at(side("pour"), 10)
    assert str(kb.conflict()).endswith(f"5 needed {when}, of 4.")


def test_an_overload_needs_no_clock():
    kb = crew({**dict.fromkeys("wxyz", 1), "dig": 2, "pour": 3}, 4, {})
    kb.duration("dig", 3), kb.duration("pour", 3), kb.gap(start("dig"), start("pour"), "[0, 1]")
    assert str(kb.conflict()).endswith("5 needed at once, of 4.")


def test_an_overload_needs_no_numbers():
    kb = crew({"dig": 2, "pour": 3}, 4, {})
    kb.relate("dig", "during", "pour")
    assert str(kb.conflict()).endswith("5 needed at once, of 4.")


def test_a_tolerant_base_suspends_a_capacity_until_it_fits():
    kb = crew({"dig": 2, "pour": 3}, 4, CLASH, tolerant=True)
    assert list(kb.suspended()) == [kb.fact("crew")]
    kb.retract(kb.facts[0])
    assert not kb.suspended()
    assert list(kb.why("dig", "disjoint", "pour")) == [kb.fact("crew")]
    kb.remove("pour")
    assert kb.facts == []


def test_a_contingent_fact_is_not_called_redundant_without_a_word():
    kb = KnowledgeBase()
    kb.duration("drive", min=6, max=10)
    fact = kb.contingent(start("drive"), end("drive"), min=5, max=20)
    assert list(kb.redundant()) == [fact]
    assert "only as a gap" in str(kb.redundant())
