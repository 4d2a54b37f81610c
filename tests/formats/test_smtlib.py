"""Z3, given the exported script, must reach the base's verdict."""

from itertools import product

import pytest
import z3
from exported_bases import AWKWARD_NAMES, CLOCKS, random_base

from reasoner import KnowledgeBase, Relation, start
from reasoner.formats.smtlib import write

pytestmark = pytest.mark.filterwarnings("ignore:SMT-LIB does not keep")


def run(script):
    context = z3.Context()
    return z3.Z3_eval_smtlib2_string(context.ref(), script).strip()


def is_sat(kb):
    solver = z3.SimpleSolver()
    solver.from_string(write(kb))
    verdict = solver.check()
    assert verdict != z3.unknown
    return verdict == z3.sat


@pytest.mark.parametrize("clock", CLOCKS)
def test_z3_agrees_on_random_bases(clock):
    verdicts = []
    for seed in range(200 if clock == "numbers" else 30):
        kb = random_base(seed, clock)
        verdicts.append(kb.is_consistent())
        assert is_sat(kb) == verdicts[-1], seed
    assert set(verdicts) == {True, False}


@pytest.mark.parametrize("kinds", list(product(["interval", "point"], repeat=2)))
def test_each_basic_relation_holds_in_its_own_solution_and_no_other_does(kinds):
    every = Relation("disjoint|intersects", kinds)
    for name in every:
        kb = KnowledgeBase()
        for variable, kind in zip("ab", kinds, strict=True):
            getattr(kb, kind)(variable)
        kb.relate("a", name, "b")
        for variable, time in kb.solve().items():
            if isinstance(time, tuple):
                kb.window(variable, *time, duration=time[1] - time[0])
            else:
                kb.at(variable, time)
        assert is_sat(kb)
        kb.relate("a", list(every - name), "b")
        assert not is_sat(kb)


@pytest.mark.parametrize("kind", ["interval", "point"])
def test_no_two_names_share_a_symbol(kind):
    class Twin:
        def __str__(self):
            return "load"

    kb = KnowledgeBase()
    for time, name in enumerate([*AWKWARD_NAMES, Twin(), Twin()]):
        getattr(kb, kind)(name)
        kb.at(start(name) if kind == "interval" else name, time, name=name, source=str(name))
    assert write(kb).isascii()
    assert run(write(kb)) == "sat"


@pytest.mark.parametrize(("time", "verdict"), [(10**12 - 2, "sat"), (10**12 - 1, "unsat")])
def test_steps_stay_arithmetic(time, verdict):
    kb = KnowledgeBase()
    kb.window("slot", 3, 10**12, step=5)
    kb.at(start("slot"), time)
    assert len(write(kb)) < 1000
    assert run(write(kb)) == verdict


def test_an_unsat_core_names_facts_by_id():
    kb = KnowledgeBase()
    kb.add_all([("a", "before", "b"), ("c", "during", "d"), ("b", "meets", "a")])
    verdict, core = run(f"(set-option :produce-unsat-cores true){write(kb)}(get-unsat-core)").split(
        "\n"
    )
    assert verdict == "unsat" and set(core.strip("()").split()) == {"fact1", "fact3"}


def test_z3s_parsing_api_takes_every_fact_as_asserted():
    kb = KnowledgeBase()
    kb.add_all([("a", "before", "b"), ("b", "meets", "a")])
    solver = z3.Solver()
    solver.add(z3.parse_smt2_string(write(kb)))
    assert solver.check() == z3.unsat


def test_an_empty_base_and_an_empty_relation():
    kb = KnowledgeBase()
    assert run(write(kb)) == "sat"
    kb.relate("a", "{}", "b")
    assert run(write(kb)) == "unsat"
