"""The learning search on its own, on problems with many conflicts, as facts come and go."""

import os
from itertools import combinations
from random import Random

import pytest
import z3

from reasoner.engine.search import LearningSearch

TASKS, HORIZON = 16, 150
STARTS = range(2, 2 * TASKS + 2, 2)


def random_fact(random):
    """Clauses of `later - earlier >= gap`, and intervals that must not overlap."""
    a, b, c, d = random.sample(STARTS, 4)
    clauses = random.choice(
        [
            [[(a + 1, b, random.randint(-20, 5))]],
            [[(0, a, random.randrange(HORIZON // 2))]],
            [[(a + 1, b, 0), (c + 1, d, random.randint(0, 30))]],
            [[(a + 1, 0, -random.randrange(HORIZON)), (0, b, random.randrange(HORIZON))]],
            [],
        ]
    )
    return clauses, [] if clauses else random.sample(STARTS, random.randint(4, 7))


def lengths(random):
    least = {start: random.randint(10, 30) for start in STARTS}
    most = {start: least[start] + random.choice([0, 0, 9]) for start in STARTS}
    return [[lag] for s in STARTS for lag in ((s, s + 1, least[s]), (s + 1, s, -most[s]))], []


def is_satisfiable(facts):
    def holds(earlier, later, gap):
        return z3.Int(later) - z3.Int(earlier) >= gap

    solver = z3.SolverFor("QF_IDL")
    for clauses, starts in facts:
        pairs = [[(a + 1, b, 0), (b + 1, a, 0)] for a, b in combinations(starts, 2)]
        solver.add([z3.Or([holds(*lag) for lag in clause]) for clause in clauses + pairs])
    return solver.check() == z3.sat


@pytest.mark.parametrize("seed", range(0, int(os.environ.get("REASONER_TEST_SEEDS", "2")), 2))
def test_each_solution_holds_and_each_core_contradicts(seed):
    random, engine, facts, refuted = Random(seed), LearningSearch(), {}, 0

    def add(id, fact):
        clauses, starts = facts[id] = fact
        engine.add(id)
        for clause in clauses:
            engine.add_clause(clause)
        if starts:
            engine.add_exclusion(starts, True)

    add(0, lengths(random))
    add(1, ([[(s + 1, 0, -HORIZON)] for s in STARTS], []))
    add(
        2,
        (
            [[(0, s, 0)] for s in STARTS]
            if seed % 2
            else [[(s, 0, 20), (0, s, 0)] for s in STARTS],
            [],
        ),
    )
    for id in range(3, 70):
        add(id, random_fact(random))
        engine.prepare(1)
        solved = engine.solve(0, None, lambda: None)
        engine.check_invariants()  # which checks a solution against every fact
        if not solved:
            core = engine.explain()
            assert not is_satisfiable(facts[id] for id in core)
            dropped = random.choice([id for id in core if id > 2])
            engine.drop([dropped])
            del facts[dropped]
            refuted += 1
    assert refuted


@pytest.mark.parametrize("has_windows", [False, True])
def test_cores_and_learnt_clauses_that_rest_on_paths_between_all_nodes(has_windows):
    """These take so many conflicts that the search comes to keep those paths."""
    random, engine, facts, nodes, refuted = Random(0), LearningSearch(), {}, range(2, 52, 2), 0
    for id in range(215):
        a, b, c, d = random.sample(nodes, 4)
        gap = random.randint(-100, 100)
        other = (b, a, 30 - gap) if id % 5 == 0 else (c, d, random.randint(-100, 100))
        windows = [[lag] for node in nodes for lag in ((0, node, 0), (node, 0, -3000))]
        facts[id] = windows if has_windows and not id else [[(a, b, gap), other]], []
        engine.add(id)
        for clause in facts[id][0]:
            engine.add_clause(clause)
    while refuted < 12:
        engine.prepare(1)
        solved = engine.solve(0, None, lambda: None)
        engine.check_invariants()
        if solved:
            break
        core = engine.explain()
        assert not is_satisfiable(facts[id] for id in core)
        engine.drop(random.sample([id for id in core if id], 2))
        refuted += 1
    assert refuted > 2 and engine.work()["backtracks"] > 1000
