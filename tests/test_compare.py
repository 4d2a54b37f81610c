"""`compare`, and the job shop reader."""

import json
import os
import random
from fractions import Fraction
from itertools import combinations, product

import pytest
from click.testing import CliRunner
from saved_files import in_a_scratch_folder, loaded, saved
from shared_data import DATA, needs_data

from reasoner import InvalidInput, KnowledgeBase, compare, load
from reasoner.cli.main import main

__all__ = ["in_a_scratch_folder"]

HOLDS = {
    "before": lambda a, b: a[1] < b[0],
    "meets": lambda a, b: a[1] == b[0],
    "during": lambda a, b: b[0] < a[0] and a[1] < b[1],
    "equals": lambda a, b: a == b,
    "before|meets": lambda a, b: a[1] <= b[0],
    "within": lambda a, b: b[0] <= a[0] and a[1] <= b[1],
}
PLACINGS = list(product(combinations(range(6), 2), repeat=3))


def solutions(rows):
    return [p for p in PLACINGS if all(HOLDS[relation](p[a], p[b]) for a, relation, b in rows)]


def follows(row, rows):
    return all(HOLDS[row[1]](p[row[0]], p[row[2]]) for p in solutions(rows))


def share_implied(rows, others):
    kept = list(rows)
    for index in reversed(range(len(rows))):
        if follows(rows[index], kept[:index] + kept[index + 1 :]):
            del kept[index]
    return Fraction(sum(follows(row, others) for row in kept), len(kept))


@pytest.mark.parametrize("seed", range(15))
def test_scores_agree_with_trying_every_placing(seed):
    rng, sides, bases = random.Random(seed), [], []
    while len(sides) < 2:
        pairs = (sorted(rng.sample(range(3), 2)) for _ in range(rng.randint(1, 4)))
        rows = [(a, rng.choice(list(HOLDS)), b) for a, b in pairs]
        if solutions(rows):
            kb = KnowledgeBase()
            kb.retract(kb.add_all([(1, "before", 0), *rows])[0])
            sides.append(rows), bases.append(kb)
    scores = compare(*bases)
    assert (scores.recall, scores.precision) == (share_implied(*sides), share_implied(*sides[::-1]))
    assert [len(kb.facts) for kb in bases] == list(map(len, sides))


def test_facts_of_any_kind_are_compared():
    reference = loaded("duration x in [1, 5] / exclusive x, y / x.start = 3 / p < q", "a.tkb")
    system = loaded("duration x in 2 / x before y / interval p q", "b.tkb")
    scores = compare(reference, system)
    assert [str(fact) for fact in scores.missed] == ["x.start in 3", "p < q"]
    assert (scores.recall, scores.precision, scores.f1) == (Fraction(1, 2), 0, 0)


def test_a_contradiction_does_not_imply_everything():
    reference = loaded("x before y / y before z", "a.tkb")
    system = loaded("x before y / y before x", "b.tkb")
    scores = compare(reference, system)
    assert (scores.precision, scores.recall) == (Fraction(1, 2), Fraction(1, 2))
    assert "the system is inconsistent" in scores.notes[0]
    assert compare(system, system).f1 == 1


def test_folders_are_pooled():
    os.mkdir("gold"), os.mkdir("ours")
    saved("gold/one.tkb", "x before y\ny before z"), saved("gold/two.tkb", "u meets v")
    saved("ours/one.csv", "a,relation,b\ny,after,x\nz,before,y")
    result = CliRunner().invoke(main, ["compare", "gold", "ours"])
    assert result.stdout.endswith(
        "2 files: precision 0.500 (1 of 2), recall 0.333 (1 of 3), F1 0.400\n"
    )
    assert "  Missed:\n    y before z  # gold/one.tkb:2\n" in result.stdout
    assert "no file: 'two'" in result.stderr and result.exit_code == 0
    result = CliRunner().invoke(main, ["compare", "gold", "ours", "--json"])
    one, _, total = map(json.loads, result.stdout.splitlines())
    assert (len(one["missed"]), one["recall"], total["f1"]) == (1, 0.5, 0.4)
    assert CliRunner().invoke(main, ["compare", "gold", "ours/one.csv"]).exit_code == 2


def test_a_job_shop():
    kb = loaded(
        "instance tiny / +++ / 2 2 / 0 3 1 2 / 1 4 0 0 # one more / +++", "a.txt", format="jobshop"
    )
    assert kb.earliest("makespan") == 6 and kb.properties((1, 0)) == {"job": 1, "machine": 1}
    for text, message in (
        ("2 2 / 0 3", "1: the header announces 2"),
        ("1 2 / 0 3 1", "2: expected pairs"),
    ):
        with pytest.raises(InvalidInput, match=message):
            loaded(text, "a.txt", format="jobshop")


@needs_data
def test_the_optimum_of_ft06():
    kb = load(DATA / "jobshop" / "ft06.txt", format="jobshop")
    for horizon, is_enough in ((55, True), (54, False)):
        kb.at("makespan", max=horizon)
        assert kb.is_consistent() == is_enough


def test_capacities_are_compared():
    reference, system = KnowledgeBase(), KnowledgeBase()
    reference.cumulative({"a": 2, "b": 1}, 2)
    system.cumulative({"b": 1, "a": 2}, 2)
    missed = reference.cumulative(["c", "d"], 1)
    scores = compare(reference, system)
    assert (scores.precision, scores.missed) == (1, (missed,))
