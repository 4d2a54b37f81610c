"""The example planner's plans, replayed on a model of the blocks that shares nothing with it."""

import importlib.util
import random
import sys
from itertools import combinations
from pathlib import Path

import pytest

spec = importlib.util.spec_from_file_location(
    "block_stacking", Path(__file__).parents[2] / "examples" / "block_stacking.py"
)
example = sys.modules["block_stacking"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(example)


def random_stacking(rng, blocks):
    stacking = {}
    for block in rng.sample(blocks, len(blocks)):
        tops = [top for top in stacking if top not in stacking.values()]
        stacking[block] = rng.choice(["table", *tops, *tops])
    return stacking


def assert_valid(schedule, initial, goal, durations):
    moves = sorted((*times, *step.name.split()[1::2]) for step, times in schedule.items())
    state = dict(initial)
    for begin, finish, block, origin, target in moves:
        assert begin >= 0 and finish - begin == durations[block]
        assert state[block] == origin
        assert not ({block, target} - {"table"}) & set(state.values())
        state[block] = target
    assert state == goal
    for first, second in combinations(moves, 2):
        if second[0] < first[1]:
            assert set(first[2:]) & set(second[2:]) <= {"table"}


@pytest.mark.parametrize("seed", range(20))
def test_plans_are_valid_and_learning_does_not_change_their_length(seed):
    rng = random.Random(seed)
    blocks = list("ABCD")
    initial, goal = random_stacking(rng, blocks), random_stacking(rng, blocks)
    durations = {block: rng.randint(1, 3) for block in blocks}
    planner = example.Planner(initial, goal, durations)
    schedule = planner.shortest_plan()
    assert_valid(schedule, initial, goal, durations)
    assert planner.kb.depth == 0

    class Forgetful(dict):
        def setdefault(self, key, default):
            return default

    plain = example.Planner(initial, goal, durations)
    plain.nogoods = Forgetful()
    assert example.makespan(plain.shortest_plan()) == example.makespan(schedule)


def test_an_impossible_goal_has_no_plan_and_a_met_one_needs_no_moves():
    flat, durations = {"A": "table", "B": "table"}, {"A": 1, "B": 1}
    assert example.Planner(flat, {"A": "B", "B": "A"}, durations).shortest_plan() is None
    assert example.Planner(flat, flat, durations).shortest_plan() == {}


def test_the_demonstration_solves_sussmans_anomaly_and_uses_what_it_learns(capsys):
    example.main()
    *moves, summary = capsys.readouterr().out.splitlines()
    assert moves[-1] == "4 to 6: move A from table to B" and len(moves) == 5
    learnt, pruned = (int(word) for word in summary.split() if word.isdigit())
    assert learnt and pruned
