"""Exact values, and sets of them against plain sets of sample points."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from random import Random

import numpy as np
import pytest

from reasoner import InvalidInput, Range, Ranges, TooLarge, limits
from reasoner.algebra.values import format_time, read_value

HALVES = [Fraction(half, 2) for half in range(-300, 301)]


def random_ranges(random):
    """Ranges with whole ends within 70 of zero, and a test for their members."""
    parts, tests = [], []
    for _ in range(random.randint(1, 3)):
        low, high = sorted(random.sample(range(-70, 70), 2))
        if random.random() < 0.5:
            step, width = random.randint(2, 5), random.randint(0, 1)
            parts.append(f"[{low}, {high}] step {step} of {{[0, {width}]}}")
            tests.append(lambda x, a=low, b=high, s=step, w=width: a <= x <= b and (x - a) % s <= w)
        else:
            high = min(high, low + 6)
            parts.append(f"({low}, {high}]")
            tests.append(lambda x, a=low, b=high: a < x <= b)
    return Ranges(" | ".join(parts)), lambda x: any(test(x) for test in tests)


def members(ranges):
    return {value for value in HALVES if value in ranges}


@pytest.mark.parametrize("seed", range(25))
def test_set_operations_and_sums(seed):
    random = Random(seed)
    (a, in_a), (b, in_b) = random_ranges(random), random_ranges(random)
    first, second = set(filter(in_a, HALVES)), set(filter(in_b, HALVES))
    quarters = [[q for q in range(-280, 281) if test(Fraction(q, 4))] for test in (in_a, in_b)]
    sums = {x + y for x in quarters[0] for y in quarters[1]}
    for result, expected in [
        (a & b, first & second),
        (a | b, first | second),
        (~a, set(HALVES) - first),
        (-a, {-value for value in first}),
        (a + b, {value for value in HALVES if 4 * value in sums}),
    ]:
        assert members(result) == expected
        assert Ranges(str(result)) == result and hash(Ranges(str(result))) == hash(result)
    assert (a <= b) == (first <= second)


def test_meiris_illustrations():
    both = Ranges("[1, 4) | (6, 8)") & "(0, 1] | (3, 5) | [6, 7]"
    assert str(both) == "1 | (3, 4) | (6, 7]"
    total = Ranges("[1, 2] | (6, 8)") + "[0, 3) | (12, 15]"
    assert str(total) == "[1, 5) | (6, 11) | (13, 17] | (18, 23)"
    assert list(Ranges("(0, inf)")) == [Range(0, None, False, False)]


def test_a_billion_steps_stay_a_pattern():
    common = Ranges("[0, 1e9] step 4") & "[2, 1e9] step 6"
    assert str(common) == "[8, 999999992] step 12"
    assert str(common + "[0, 1]") == "[8, 999999993] step 12 of {[0, 1]}"


def stepped(random, longest):
    """A stepped span with whole ends, and its members in quarters."""
    step, low = random.randint(2, 9), random.randint(-40, 0)
    high, width = (
        low + random.randint(17, longest) * step + random.randint(0, 1),
        random.randint(0, 1),
    )
    skipped = random.randint(0, width)  # an open end that cuts into a piece
    text = f"{'[('[skipped]}{low}, {high}{'])'[skipped]} step {step} of {{[0, {width}]}}"
    quarters = range(4 * low + skipped, 4 * high + 1 - skipped)
    return Ranges(text), {q for q in quarters if (q - 4 * low) % (4 * step) <= 4 * width}


@pytest.mark.parametrize("seed", range(20))
def test_long_steps_meet_and_add_up(seed):
    random = Random(seed)
    (a, first), (b, second) = stepped(random, 45), stepped(random, 20 + seed)
    sums = {x + y for x in first for y in second}
    for result, expected in [(a & b, first & second), (a + b, sums)]:
        halves = range(min(sums) // 2 - 90, max(sums) // 2 + 90)
        assert [h for h in halves if (Fraction(h, 2) in result) != (2 * h in expected)] == []


def test_steps_meet_by_the_chinese_remainder_theorem():
    common = Ranges("[0, inf) step 1000003") & "[7, inf) step 1000033"
    assert str(common) == f"[633355900062, inf) step {1000003 * 1000033}"
    assert not Ranges("[0, inf) step 2000006") & "[7, inf) step 2000066"
    thirds = Ranges("[0, 1e13] step 1000003/3 of {[0, 1/3)}") & "[7/3, 1e13] step 1000033/3"
    assert thirds.lower == Fraction(633355900062, 3)


def test_unbounded_steps_add_up():
    fives, sevens = Ranges("[0, inf) step 5"), Ranges("[0, inf) step 7")
    small = "0 | 5 | 7 | 10 | 12 | 14 | 15 | 17 | 19 | 20 | 21 | 22"
    assert fives + sevens == Ranges(f"{small} | [24, inf) step 1") == -(-fives - sevens)
    assert fives - sevens == Ranges("(-inf, inf) step 1") == Ranges("(-inf, inf) step 5") + sevens
    total = Ranges("[0, 1e15] step 60") + "[0, 1e15] step 86400"
    assert str(total) == "[0, 1999999999993560] step 60"


def test_no_result_passes_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "RANGES_IN_A_RESULT", 1000)
    small, large = (Ranges(" | ".join(str(k * i * i) for i in range(30))) for k in (1, 1000))
    assert len(list(small + large)) == 900
    with pytest.raises(TooLarge, match="1000 separate"):
        (small | -1 | -3 | -7 | -12) + large
    with pytest.raises(TooLarge, match="1000 separate"):
        (small + large) | (small + large + 0.5)


@pytest.mark.parametrize(
    ("given", "exact"),
    [
        (0.1, Fraction(1, 10)),
        (np.float32(0.1), Fraction(1, 10)),
        (np.int64(7), 7),
        (Decimal("1.50"), Fraction(3, 2)),
        (1e18, 10**18),
        ("PT1H30M", 5400),
        ("1h30min", 5400),
        (np.timedelta64(3, "ns"), Fraction(3, 10**9)),
        (np.datetime64("1970-02"), 31 * 86400),
        (date(1970, 1, 2), 86400),
        ("1970-01-01T01:00+01:00", 0),
    ],
)
def test_values_are_exact(given, exact):
    assert read_value(given)[0] == exact


@pytest.mark.parametrize(
    "value",
    [
        "2026-01-01T00:00:1/3",
        "2026-01-01T10:20:05.25Z",
        "-1d2h1/7s",
        int("7" * 1500),
        Fraction(10**500 + 1, 2**999),
        5e-324,
        datetime.max,
        timedelta.min,
    ],
    ids=range(8),
)
def test_whatever_is_accepted_reads_back(value):
    assert read_value(format_time(value)) == read_value(value)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (float("nan"), "NaN"),
        (True, "expected a number"),
        ("[5, 1]", "above the maximum"),
        ("03/04/2026", "ambiguous"),
        ("P1M", "no fixed length"),
        ("[0, 5] step 0", "above zero"),
        ("[2026-01-01, 2026-01-02T00:00Z]", "time zone"),
        ("0001-01-01T00:00+05:00", "years 1 to 9999"),
        ("1e999999999", "exponent"),
        (Decimal("1e999999999"), "exponent"),
        ((1, 2), "open or closed"),
        ("[1, 2", "cannot read"),
    ],
)
def test_bad_values_name_their_cause(given, cause):
    with pytest.raises(InvalidInput, match=cause):
        Ranges(given)


def test_a_result_too_long_to_print_says_so():
    total = sum((Ranges(Fraction(1, 10**999 + 2 * i + 1)) for i in range(6)), Ranges(0))
    with pytest.raises(TooLarge):
        str(total)


def test_a_comma_may_be_part_of_one_value():
    assert Ranges("PT0,5S") == Ranges("0.5s")
    assert Ranges(" April  3, 2026") == Ranges("2026-04-03")
    with pytest.raises(InvalidInput, match="write ranges as in"):
        Ranges("1, 5")
