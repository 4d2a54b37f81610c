"""The engine at sizes where its rarer paths run, against plain propagation and Z3."""

import pickle
from array import array
from functools import cache
from itertools import chain, combinations
from math import comb
from random import Random

import numpy as np
import oracle
import pytest
from twin import Twin

from reasoner import KnowledgeBase, generate
from reasoner.algebra import allen, classes
from reasoner.algebra.relation import from_mask, to_mask
from reasoner.engine.allen import DenseNetwork, close, use_vectors
from reasoner.solver import tuning
from reasoner.solver.methods.closure import square


def told(n, rows, seed=0):
    twin = Twin(Random(seed), dict.fromkeys(range(n), "interval"))
    for a, relation, b in rows:
        twin.tell(("relate", (a, None), frozenset(relation), (b, None)))
    return twin


@pytest.fixture(params=[512, 256, 0], ids=["AVX-512", "AVX2", "portable"])
def kernel(request):
    try:
        if use_vectors(request.param) != request.param:
            pytest.skip("this processor lacks those instructions")
        yield
    finally:
        use_vectors(512)


@pytest.mark.parametrize("n", [13, 34])
def test_closure_equals_plain_path_consistency(kernel, n):
    twin = told(n, generate.planted(n, 0.4, 0.3, seed=n))
    labels = oracle.propagated(twin.kinds, twin.facts.values(), combinations(range(n), 2))
    closure = twin.kb.closure()
    assert {pair: closure[pair] for pair in labels} == labels


@cache
def compositions():
    """Each basic relation composed with each mask, by the oracle's table."""
    table = np.zeros((13, 1), np.uint16)
    for second in allen.NAMES:
        composed = (
            oracle.compose(frozenset([a]), frozenset([second]), *["interval"] * 3)
            for a in allen.NAMES
        )
        column = np.array([[sum(map(allen.BIT.get, names))] for names in composed], np.uint16)
        table = np.hstack([table, table | column])
    return table


@cache
def plain_closure(n, cells):
    labels = np.where(np.eye(n), allen.EQUALS, allen.ALL)
    for a, b, mask in cells:
        labels[a, b] &= mask
        labels[b, a] &= allen.converse(mask)
    while labels.all():
        before = labels.copy()
        for via in range(n):
            has = (labels[:, via] >> np.arange(13)[:, None] & 1)[:, :, None]
            labels &= np.bitwise_or.reduce(has * compositions()[:, None, labels[via]])
        if (labels == before).all():
            return labels.tolist()
    return None


@pytest.mark.parametrize(("density", "noise"), [(0.15, 0.45), (0.5, 0.45), (0.3, 0.1), (1, 0)])
def test_orderings_and_kernels_give_the_plain_closure(kernel, density, noise):
    """With every label basic, only the orderings can notice the one that is wrong."""
    n, random = 50, Random(0)
    cells = [(a, b, to_mask(r)) for a, r, b in generate.planted(n, density, noise, seed=1)]
    for index in [None, *random.sample(range(len(cells)), 3)]:
        changed = cells[:]
        if index is not None:
            changed[index] = (*cells[index][:2], 1 << random.randrange(13))
        network = DenseNetwork(n, lambda: None)
        assert network.constrain_all(array("i", chain(*changed)), list(range(n)))
        closed = square(network, n).tolist() if close(network) else None
        assert closed == plain_closure(n, tuple(changed))


def test_a_closure_of_mostly_convex_labels_skips_most_triangles():
    kb = KnowledgeBase()
    kb.add_all(generate.planted(300, 0.25, seed=300))
    kb.closure()
    assert kb.stats.triangles_revised < 300 * comb(300, 2) / 2  # each pair once would be twice that


@pytest.mark.parametrize("seed", range(4))
def test_search_agrees_with_z3(kernel, seed):
    twin = told(22, generate.model_a(22, 9, seed=seed))
    if twin.check_consistency():
        twin.check_solution()


@pytest.mark.parametrize("seed", range(6))
def test_long_searches_agree_across_seeds(seed):
    """A wrong nogood would lose the planted solution."""
    for threads in (1, 2):
        kb = KnowledgeBase(threads=threads)
        kb.add_all(generate.planted(70, 0.16, 0.46, seed=seed))
        assert kb.is_consistent()


@pytest.mark.parametrize("seed", range(4))
def test_minimal_network_equals_single_queries(kernel, seed):
    twin = told(30, generate.planted(30, 0.3, seed=seed), seed)
    network = twin.kb.minimal_network()
    for pair in twin.random.sample(list(network), 25):
        assert network[pair] == twin.kb.relation(*pair)
    twin.check_solution()


@pytest.mark.parametrize("seed", range(10))
def test_partial_consistency_decides_ord_horn(seed):
    """Chmeiss and Condotta, proposition 5: no search is needed."""
    random, horn = Random(seed), sorted(m for m in classes.ord_horn() if m.bit_count() > 5)
    pairs = random.sample(list(combinations(range(14), 2)), 22)
    twin = told(14, [(a, from_mask(random.choice(horn)), b) for a, b in pairs])
    assert twin.kb.is_consistent(exact=False) == twin.check_consistency()
    assert twin.kb.stats.choices == 0


def true_fact(random, hidden, a, b):
    names = {oracle.basic(hidden[a], hidden[b]), *random.sample(sorted(oracle.DEFINITIONS), 2)}
    return "relate", (a, None), frozenset(names), (b, None)


@pytest.mark.parametrize("seed", range(3))
def test_labels_survive_churn_hubs_and_removals(seed):
    random = Random(seed)
    hidden = {name: tuple(sorted(random.sample(range(60), 2))) for name in range(70)}
    twin = Twin(random, dict.fromkeys(hidden, "interval"))
    for step in range(500):
        names = sorted(twin.kinds)
        if step % 97 == 96:
            twin.remove(random.choice(names))
        elif len(twin.facts) > 90:
            twin.retract(random.choice(list(twin.facts)))
        else:
            twin.tell(true_fact(random, hidden, *random.sample(names, 2)))
        if step == 300:
            twin.declare("hub", "interval")
            for name in names:
                twin.tell(true_fact(random, hidden | {"hub": (20, 40)}, "hub", name))
                assert twin.kb.is_consistent(exact=False)
            twin.check_triangulation()
            twin.remove("hub")
        assert twin.kb.is_consistent(exact=False)
        if step % 125 == 124:
            twin.check_triangulation()
    assert twin.kb.stats.triangulations > 2


@pytest.mark.parametrize("seed", range(4))
def test_the_endpoint_order_agrees_with_the_chordal_network(seed, monkeypatch):
    """Enough points in a narrow gap make the order spread its neighbours."""
    random = Random(seed)
    rows = [
        (random.randrange(150), random.choice(["<", "<", "<=", "<=", "!="]), random.randrange(150))
        for _ in range(700)
    ]
    rows += [row for i in range(150, 400) for row in [(i - 1, "<", i), (i, "<", 0)]]

    def verdicts():
        kb, answers = KnowledgeBase(), []
        for row in rows:
            fact = kb.relate(*row)
            answers.append(kb.is_consistent())
            if not answers[-1]:
                kb.retract(fact)
        return answers, kb.stats

    monkeypatch.setattr(tuning, "FREE_EDGES", 10**9)
    chordal, chordal_work = verdicts()
    monkeypatch.setattr(tuning, "FREE_EDGES", -(10**9))
    by_endpoints, endpoint_work = verdicts()
    assert chordal == by_endpoints and False in chordal
    assert chordal_work.bounds_visited == endpoint_work.triangles_revised == 0


@pytest.mark.parametrize("seed", range(3))
def test_clauses_stay_whole_while_the_index_of_facts_grows(seed):
    """Other facts share a chain, and a split can come between two literals."""
    random = Random(seed)
    hidden = {name: sorted(random.sample(range(40), 2)) for name in range(10)}
    twin = Twin(random, dict.fromkeys(hidden, "interval"))
    for name, (first, last) in hidden.items():
        twin.tell(("duration", name, [(last - first, True, last - first, True)]))
    for _ in range(30):
        twin.tell(true_fact(random, hidden, *random.sample(sorted(hidden), 2)))
        oracle.assert_solves(twin.kb.solve(), twin.kinds, twin.facts.values())
        for _ in range(63 * random.randint(1, 15) - 1):
            twin.kb.retract(twin.kb.duration(0, "[0, 40]"))


@pytest.mark.parametrize("size", [0, 1, 4])
def test_a_closure_pickles_and_compares(size):
    kb = KnowledgeBase()
    kb.interval(*range(size))
    kb.add_all((index - 1, "before", index) for index in range(1, size))
    copy = pickle.loads(pickle.dumps(kb.closure()))
    assert copy == kb.closure() == kb.scenario() and hash(copy) == hash(kb.closure())
    assert len(kb.closure().definite()) == comb(size, 2)
