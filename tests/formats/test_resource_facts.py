"""`cumulative` and `contingent` keep their meaning through every way in and out of a base."""

import pickle
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest
import z3
from saved_files import facts, in_a_scratch_folder, loaded, noted  # noqa: F401
from twin import Twin

from reasoner import InvalidInput, KnowledgeBase, end, load, period, start
from reasoner.interchange import from_networkx, from_pandas, to_networkx, to_pandas


def awkward():
    kb = KnowledgeBase()
    names = [-1, "capacity", "may", 2026, "cumulative", "contingent", "a, b", (1, "x"), "=1;=2"]
    kb.cumulative(dict.fromkeys(names, 2), 18, name="crew", weight=2, source="plan")
    kb.cumulative({"capacity": 1, "weight": Fraction(1, 3), period(2, 5): 0.5}, Fraction(7, 3))
    kb.cumulative([7], 1)
    kb.cumulative({"b": 1, "in": 3}, 3)
    kb.contingent(start("contingent"), end("contingent"), min=Fraction(1, 3), max=20)
    kb.contingent(3, 4, min=0, max=0, name="wait")
    kb.contingent("duration", "m", min=1, max=2)
    return kb


def dated():
    kb = KnowledgeBase()
    kb.cumulative({"dig": 2, period("2026-04-03"): 3, "2026-04-04": 1}, 4)
    kb.contingent("leave", "arrive", min="5min", max="1h30min")
    kb.contingent("ring", "answer", min=0, max="1min")
    return kb


def through(suffix):
    def carry(kb):
        kb.save(f"a.{suffix}")
        return load(f"a.{suffix}")

    return carry


WAYS = {
    **{suffix: through(suffix) for suffix in ("tkb", "jsonl", "csv", "tsv", "xlsx", "db")},
    "pickle": lambda kb: pickle.loads(pickle.dumps(kb)),
    "pandas": lambda kb: from_pandas(to_pandas(kb)),
    "networkx": lambda kb: from_networkx(to_networkx(kb)),
    "graph": lambda kb: from_networkx(kb.graph),
}


@pytest.mark.parametrize("make", [awkward, dated])
@pytest.mark.parametrize("way", WAYS)
def test_a_base_comes_back_whole(way, make):
    kb = make()
    back = WAYS[way](kb)
    assert back.variables == kb.variables
    assert [line.replace("[0s", "[0") for line in facts(back)] == facts(kb)
    assert back.facts[0].arguments == kb.facts[0].arguments


def test_a_caller_cannot_alter_a_fact():
    given = {"dig": 2}
    fact = KnowledgeBase().cumulative(given, 4)
    given["dig"] = fact.arguments["demands"]["dig"] = 9
    assert fact.arguments["demands"] == {"dig": 2}


@pytest.mark.parametrize(
    ("line", "op"),
    [
        ("cumulative before capacity", "relate"),
        ("cumulative b capacity", "relate"),
        ("cumulative b capacity 1", "cumulative"),
        ("contingent - p in [1, 2]", "gap"),
        ("contingent in [1, 2]", "at"),
        ("contingent contingent - capacity in [1, 2]", "contingent"),
        ("contingent duration drive in [5min, 20min]", "contingent"),
        ("contingent 5 <= q - p <= 20 weight 2", "contingent"),
    ],
)
def test_the_words_stay_names(line, op):
    assert [fact.op for fact in loaded(line, "a.tkb").facts] == [op]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.tkb", "cumulative dig 2, pour 3", "a comma or `capacity`"),
        ("a.tkb", "cumulative dig 2, dig capacity 3", "listed twice"),
        ("a.tkb", "cumulative dig -2, pour capacity 3", "positive number"),
        ("a.tkb", "cumulative dig 2h, pour capacity 3", "positive number"),
        ("a.tkb", "contingent q - p in (5, 20]", "one closed and bounded range"),
        ("a.tkb", "contingent q - p >= 5", "one closed and bounded range"),
        ("a.csv", "op,a,b,min / contingent,p,q,5", "needs the column `max`"),
        ("a.csv", "op,a,demands / cumulative,,dig 2", "needs the column `capacity`"),
        ("a.jsonl", '{"op": "cumulative", "demands": ["a", "a"], "capacity": 1}', "listed twice"),
        ("a.jsonl", '{"op": "cumulative", "demands": 3, "capacity": 1}', "expected an object"),
        ("a.jsonl", '{"op": "contingent", "p": "p", "q": "q", "min": 1}', "needs 'max'"),
    ],
)
def test_bad_input_is_refused(name, text, message):
    with pytest.raises(InvalidInput, match=message):
        loaded(text, name)


@pytest.mark.parametrize(("name", "format"), [("a.smt2", None), ("a.csv", "log"), ("a.ics", None)])
def test_an_output_says_that_it_fixes_what_the_world_picks(name, format):
    kb = loaded("contingent duration drive in [5min, 20min] / drive.start = 2026-04-03", "a.tkb")
    assert "the world picks" in noted(lambda: kb.save(name, format=format))[1]


@pytest.mark.parametrize("suffix", ["csp", "ttl", "tml"])
@pytest.mark.parametrize("line", ["cumulative x, y capacity 1", "contingent duration x = 2"])
def test_a_fixed_vocabulary_refuses_them(line, suffix):
    with pytest.raises(InvalidInput, match=line.split()[0]):
        loaded(line, "a.tkb").save(f"a.{suffix}")


def test_smtlib_is_satisfiable_when_the_base_is():
    verdicts = set()
    for seed in range(25):
        twin = Twin(Random(seed), dict.fromkeys(range(4), "interval"))
        for name in range(4):
            twin.tell(("window", name, 0, 7, twin.random.randint(2, 4), None))
        twin.tell(twin.random_cumulative())
        twin.tell(twin.random_contingent())
        noted(lambda: twin.kb.save("a.smt2"))  # noqa: B023
        solver = z3.SimpleSolver()
        solver.from_string(Path("a.smt2").read_text())
        verdicts.add(verdict := solver.check() == z3.sat)
        assert verdict == twin.kb.is_consistent() == twin.oracle().allows()
    assert verdicts == {True, False}
