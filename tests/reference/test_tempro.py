from collections import Counter
from datetime import datetime
from itertools import combinations, permutations, product

import pytest

from reasoner import InvalidInput, KnowledgeBase, TooLarge, end, generate
from reasoner.algebra import allen
from reasoner.deadline import NO_DEADLINE
from reasoner.reference import tempro_consistency
from reasoner.reference.labels import Labels
from reasoner.reference.tempro.arcs import ArcFilter
from reasoner.reference.tempro.consistency import FILTERS, STRATEGIES
from reasoner.reference.tempro.occurrences import occurrences


def events(bases):
    """Crowded tasks, which arc consistency alone often fails to refute."""
    kb, random = KnowledgeBase(), bases.random
    for i in range(5):
        duration = random.choice([1, 2, 2, 3, "1 | 3"])
        kb.window(i, random.randrange(2), 8, duration=duration, step=random.choice([1, 1, 2]))
    for a, b in combinations(range(5), 2):
        kb.relate(a, "disjoint" if random.random() < 0.75 else bases.relation(False, False), b)
    return kb


def test_every_policy_agrees_with_the_engine(bases, assert_solves):
    stages = set()
    for _ in range(40):
        kb = events(bases)
        results = [
            tempro_consistency(kb, path_first=path, preprocessing=pre, search=during, strategy=how)
            for path, pre, during, how in product([False, True], FILTERS, FILTERS, STRATEGIES)
        ]
        stages |= {result.refuted_by for result in results}
        assert_solves(kb, results[0])
        # Filters drop no solution and the order is fixed, so all find the same one first.
        assert all(result.solution == results[0].solution for result in results)
    assert {None, "arc", "search"} <= stages


def test_generated_problems_are_solved(assert_solves):
    for seed in range(5):
        kb = generate.as_base(10, *generate.tempro(10, 60, 8, step=2, seed=seed))
        assert_solves(kb, tempro_consistency(kb))


def test_more_lookahead_never_visits_more_nodes(bases):
    totals = Counter()
    for _ in range(20):
        kb = events(bases)
        nodes = {how: tempro_consistency(kb, strategy=how).nodes for how in STRATEGIES}
        assert nodes["bt"] >= nodes["fc"] >= nodes["fl"] >= nodes["rfl"]
        totals.update(nodes)
    assert totals["bt"] > totals["fc"] > totals["fl"] > totals["rfl"]


class Recording(ArcFilter):
    def relation(self, x, y):
        self.compared[frozenset((id(x), id(y)))] += 1
        return super().relation(x, y)


@pytest.mark.parametrize("seed", range(15))
def test_both_filters_reach_the_fixed_point_and_ac7_repeats_no_check(seed):
    kb = generate.as_base(6, *generate.tempro(6, 40, 8, seed=seed))
    matrix, arcs = Labels(kb, ("relate", "window")).matrix(), list(permutations(range(6), 2))
    expected = occurrences(kb)
    for _ in range(sum(map(len, expected))):
        for i, j in arcs:
            fits = matrix[i][j]
            expected[i] = [
                x for x in expected[i] if any(allen.between(*x, *y) & fits for y in expected[j])
            ]
    for name in FILTERS:
        domains, recording = occurrences(kb), Recording(matrix, NO_DEADLINE)
        recording.compared = Counter()
        assert getattr(recording, name)(domains, arcs, True)
        assert domains == expected
        assert name == "ac3" or set(recording.compared.values()) == {1}


def test_path_consistency_refutes_before_any_occurrence_is_compared():
    kb = generate.as_base(12, *generate.tempro(12, 50, 2, solvable=False))
    result = tempro_consistency(kb, path_first=True)
    assert (result.refuted_by, result.preprocessing_checks) == ("path", 0)
    assert result.lookups > 0


def test_the_papers_first_task_has_three_occurrences():
    kb = KnowledgeBase()
    kb.window("t1", 10, 15, duration=3, step=1)
    assert occurrences(kb) == [[(10, 13), (11, 14), (12, 15)]]
    kb.at(end("t1"), min=14)
    assert occurrences(kb) == [[(11, 14), (12, 15)]]


def test_dates_come_back_as_dates():
    kb = KnowledgeBase()
    for name in "xy":
        kb.window(name, "2026-04-03T09:00", "2026-04-03T12:00", duration="1h", step="30min")
    kb.relate("x", "before", "y")
    assert tempro_consistency(kb).solution["y"][0] == datetime(2026, 4, 3, 10, 30)


@pytest.mark.parametrize(
    ("change", "error", "complaint"),
    [
        (lambda kb: kb.interval("x"), InvalidInput, "give it a window"),
        (lambda kb: kb.window("x", 0, 9, duration=2), InvalidInput, "give it a window"),
        (lambda kb: kb.window("x", 0, 9, step=2), InvalidInput, "give it a window"),
        (lambda kb: kb.point("p"), InvalidInput, "is a point"),
        (lambda kb: kb.gap(end("x"), end("y"), 1), InvalidInput, "made by gap"),
        (lambda kb: kb.window("x", 0, 10**9, duration=1, step=1), TooLarge, "at most"),
    ],
)
def test_input_outside_the_class_is_refused(change, error, complaint):
    kb = KnowledgeBase()
    change(kb)
    with pytest.raises(error, match=complaint):
        tempro_consistency(kb)
