from itertools import product

import pytest

from reasoner import KnowledgeBase, Network
from reasoner.generate import as_base, density_tightness
from reasoner.reference import path_consistency
from reasoner.reference.bessiere import ALGORITHMS, REVISES


@pytest.mark.parametrize(("algorithm", "revise"), list(product(ALGORITHMS, REVISES)))
def test_every_variant_gives_the_engines_closure(bases, algorithm, revise):
    verdicts = set()
    for _ in range(25):
        kb = bases.qualitative(8, 0.5)
        result = path_consistency(kb, algorithm=algorithm, revise=revise)
        verdicts.add(result.consistent)
        assert isinstance(result.network, Network)
        if result.consistent:
            assert result.network == kb.closure()
        else:
            assert not kb.is_consistent()
            assert not all(result.network.values())
    assert verdicts == {True, False}


def test_path_consistency_is_not_consistency(path_consistent_trap):
    assert path_consistency(path_consistent_trap).consistent
    assert not path_consistent_trap.is_consistent()


def test_revise_looks_up_each_pair_of_basic_relations_once_a_path():
    kb = KnowledgeBase()
    kb.add_all([("x", "b|m", "y"), ("y", "b|m|o", "z"), ("x", "b", "z")])
    once = 2 * 3 + 1 * 3 + 2 * 1
    counts = {name: path_consistency(kb, name, "revise").lookups for name in ("pc1", "pc2")}
    assert counts == {"pc1": 2 * once, "pc2": once}


def test_the_papers_order_of_algorithms_and_of_revises_holds():
    sample = [as_base(14, density_tightness(14, 0.6, 0.45, seed=seed)) for seed in range(8)]

    def lookups(algorithm, revise):
        return sum(path_consistency(kb, algorithm, revise).lookups for kb in sample)

    pc1, pc_vk, pc_vb, pc2 = (lookups(algorithm, "revise") for algorithm in ALGORITHMS)
    assert pc1 > pc_vk > pc_vb > pc2 > lookups("pc2", "revise2") > lookups("pc2", "revise3")
