"""`when` and `distance` with holes and steps, against plain sets of whole times."""

from fractions import Fraction
from itertools import product
from random import Random

import pytest

from reasoner import KnowledgeBase, Ranges, TooLarge, end, limits, start
from reasoner.algebra.ranges import from_spans
from reasoner.facts.fact import constraint_of
from reasoner.solver.methods import reduction
from reasoner.solver.subproblem import Subproblem


def listing(values):
    return Ranges(" | ".join(map(str, sorted(values))) or "{}")


def without_search(kb, question, *terms):
    assert kb.is_consistent()
    before = kb.stats
    answer = question(*terms)
    assert (kb.stats - before).choices == 0
    return answer


def test_two_windows_meet_once():
    kb = KnowledgeBase()
    kb.window("a", 0, 10**13, step=1000003)
    kb.window("a", 7, 10**13, step=1000033)
    assert kb.solve()["a"][0] == 633355900062
    assert kb.when(start("a")) == Ranges(f"[633355900062, 1e13) step {1000003 * 1000033}")


def test_steps_that_seldom_come_near():
    kb = KnowledgeBase()
    kb.at("p", "[0, 1e13] step 1000003")
    kb.at("q", "[7, 1e13] step 1000033")
    kb.gap("p", "q", min=0, max=2)
    first = next(p for p in range(0, 10**13, 1000003) if (7 - p) % 1000033 <= 2)
    assert kb.when("p").lower == kb.solve()["p"] == first


def test_an_optimum_too_long_to_print_is_still_exact():
    kb, gaps = KnowledgeBase(), [Fraction(1, 10**1000 + k) for k in range(6)]
    kb.at(0, 0)
    for index, gap in enumerate(gaps):
        kb.gap(index, index + 1, min=gap)
    assert kb.solve(minimize=6)[6] == sum(gaps)


def test_steps_that_meet_too_often_to_list_are_still_decided(monkeypatch):
    monkeypatch.setattr(limits, "RANGES_IN_A_RESULT", 100)
    kb = KnowledgeBase()
    kb.at("p", "[0, 1e13] step 1000003 of {[0, 300000]}")
    kb.at("p", "[300100, 1e13] step 1000033 of {[0, 699000]}")
    assert kb.is_consistent()


@pytest.mark.parametrize("relation", ["before|meets", "disjoint"])
def test_distance_between_daily_tasks(relation):
    kb = KnowledgeBase()
    for task in "ab":
        kb.duration(task, 3)
        kb.at(start(task), "[0, 8741] step 24 of {[0, 5]}")
    kb.relate("a", relation, "b")
    later = Ranges(
        " | ".join(["[6, 8]", *(f"[{24 * k - 2}, {24 * k + 8}]" for k in range(1, 365))])
    )
    expected = later | (6 - later) if relation == "disjoint" else later
    assert without_search(kb, kb.distance, start("a"), end("b")) == expected


def test_distance_along_two_stepped_gaps():
    kb = KnowledgeBase()
    kb.gap("p", "q", "[0, 1000] step 5")
    kb.gap("q", "r", "[0, 1000] step 7")
    sums = {x + y for x in range(0, 1001, 5) for y in range(0, 1001, 7)}
    assert without_search(kb, kb.distance, "p", "r") == listing(sums)


@pytest.mark.parametrize("length", [20, 200])
def test_a_chain_of_choices(length):
    kb = KnowledgeBase()
    kb.at(0, 0)
    for index in range(length):
        kb.gap(index, index + 1, "1 | 2")
    assert str(without_search(kb, kb.when, length)) == f"[{length}, {2 * length}] step 1"


def test_a_chain_of_choices_ahead_of_a_tangle():
    kb = KnowledgeBase()
    kb.at(0, 0)
    for index in range(40):
        kb.gap(index, index + 1, "10 | 20")
    for a, b in [(40, "x"), (40, "y"), ("x", "y"), ("x", "z"), ("y", "z")]:
        kb.gap(a, b, min=1, max=2)
    assert kb.when("z") == Ranges("[403, 803] step 10")  # x, y and z follow 1 apart


def test_too_many_sums_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "RANGES_IN_A_RESULT", 100)
    kb = KnowledgeBase()
    for index in range(12):
        kb.gap(index, index + 1, f"0 | {3**index}")
    with pytest.raises(TooLarge):
        kb.distance(0, 12)


@pytest.mark.parametrize("seed", range(30))
def test_any_graph_of_gaps_equals_enumeration(seed):
    """A tree of gaps fixes finitely many placements, which further facts filter."""
    random, kb = Random(seed), KnowledgeBase()
    kb.at(0, 0)
    placements = [[0]]
    for point in range(1, 7):
        parent, gaps = random.randrange(point), random.sample(range(-4, 5), random.randint(1, 3))
        kb.gap(parent, point, listing(gaps))
        placements = [[*times, times[parent] + gap] for times, gap in product(placements, gaps)]
    filters = {}
    for _ in range(7):
        a, b, c = random.sample(range(7), 3)
        gaps = random.sample(range(-9, 10), 14)
        match random.randrange(4):
            case 0:
                filters[kb.relate(a, "!=", b)] = lambda t, a=a, b=b: t[a] != t[b]
            case 1:
                fact = kb.either((a, "<", b), (b, c, 1, 5))
                filters[fact] = lambda t, a=a, b=b, c=c: t[a] < t[b] or 1 <= t[c] - t[b] <= 5
            case _:
                filters[kb.gap(a, b, listing(gaps))] = lambda t, a=a, b=b, g=gaps: t[b] - t[a] in g
        left = [times for times in placements if all(holds(times) for holds in filters.values())]
        constraints = [constraint_of(fact) for fact in kb.facts]
        model = reduction.solve(Subproblem(kb._record.solver._problem, constraints), None)
        if model is not None:
            nodes = [kb._record.variable(point).nodes[0] for point in range(7)]
            assert [model(node)[0] for node in nodes] in left if callable(model) else not left
        if left:
            implied = reduction.implied_times(constraints, kb._record.variable(c).nodes[0])
            assert kb.when(c) <= from_spans(implied)
            assert kb.when(c) == listing({times[c] for times in left})
            assert kb.distance(a, c) == listing({times[c] - times[a] for times in left})
        if not left or random.random() < 0.2:
            del filters[fact := random.choice(list(filters))]
            kb.retract(fact)


@pytest.mark.parametrize("seed", range(5))
def test_distance_along_a_chain_of_stepped_times(seed):
    random, kb, horizon = Random(seed), KnowledgeBase(), 400
    pairs = set()  # the first point's time and the latest one's
    for point in range(4):
        first, step = random.randrange(12), random.choice([2, 3, 4])
        times = {random.randrange(-9, 0), *range(first, horizon, step)}
        kb.at(point, Ranges(f"[{first}, {horizon}) step {step}") | min(times))
        if point:
            least = random.randint(-3, 2)
            kb.gap(point - 1, point, min=least, max=least + 5)
            pairs = {(a, b + gap) for a, b in pairs for gap in range(least, least + 6)}
        pairs = {pair for pair in pairs if pair[1] in times} if point else {(t, t) for t in times}
    assert kb.distance(0, 3) == listing({last - first for first, last in pairs})
