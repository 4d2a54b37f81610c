"""The searches on relations, called directly. Solutions are checked, and cores go to Z3."""

import os
from random import Random

import networkx as nx
import oracle
import pytest
from twin import Twin

from reasoner.algebra import allen, classes
from reasoner.algebra.relation import from_mask
from reasoner.engine.allen import MatrixSearch, SparseSearch
from reasoner.solver import tuning

SEEDS = int(os.environ.get("REASONER_TEST_SEEDS", "2"))
ORD_HORN = sorted(classes.ord_horn())


def never():
    pass


def band(size, links, random):
    earlier = ((b, range(max(0, b - 8), b)) for b in range(1, size))
    return [(a, b) for b, some in earlier for a in random.sample(some, min(b, links))]


def with_hubs(size, links, random):
    return list(nx.barabasi_albert_graph(size, links, random).edges)


def scattered(size, links, random):
    return list(nx.gnm_random_graph(size, size * links, random).edges)


def arbitrary(random):
    return random.randrange(1, allen.ALL + 1)


def tight(random):
    return arbitrary(random) & arbitrary(random)


def ord_horn(random):
    return random.choice(ORD_HORN)


def planted(size, pairs, label, random, noise=0):
    """Few different times, so that many ends must coincide."""
    spans = [sorted(random.sample(range(8), 2)) for _ in range(size)]
    return {
        (a, b): label(random) | (random.random() >= noise) * allen.between(*spans[a], *spans[b])
        for a, b in pairs
    }


def check(size, masks, answer):
    kinds = dict.fromkeys(range(size), "interval")
    pairs = masks if isinstance(answer, list) else answer
    facts = [("relate", (a, None), frozenset(from_mask(masks[a, b])), (b, None)) for a, b in pairs]
    if isinstance(answer, list):
        oracle.assert_solves({v: tuple(answer[2 * v : 2 * v + 2]) for v in kinds}, kinds, facts)
    else:
        assert not oracle.ByZ3({v: "interval" for pair in pairs for v in pair}, facts).allows()


@pytest.mark.parametrize("shape", [band, with_hubs, scattered])
@pytest.mark.parametrize("label", [arbitrary, tight, ord_horn])
def test_each_answer_is_borne_out(shape, label):
    verdicts = set()
    for seed in range(6 * SEEDS):
        random = Random(seed)
        size = random.choice([20, 50, 150])
        links, noise = [(3, 0), (3, 0.7), (8, 1)][seed % 3]
        masks = planted(size, shape(size, links, random), label, random, noise)
        guess = [random.randrange(3) for _ in range(2 * size)]
        for search in (
            SparseSearch(guess, masks, never, seed=seed),
            MatrixSearch(size, masks, never),
        ):
            check(size, masks, answer := search.solve())
            verdicts.add(type(answer))
    assert verdicts == {list, set}


def test_ends_that_a_long_cycle_makes_equal_cannot_differ():
    """Far from every hub, so that only the times show it."""
    not_later = sum(1 << i for i, (a, _, c, _) in enumerate(allen.PLACEMENTS) if a <= c)
    apart = sum(1 << i for i, (a, _, c, _) in enumerate(allen.PLACEMENTS) if a != c)
    masks = {(a, a + 1): allen.EQUALS for a in range(50)}
    ring = {(a, 100 + (a + 1) % 20): not_later for a in range(100, 120)}
    check(120, masks | ring, SparseSearch([0] * 240, masks | ring, never).solve())
    ring[103, 111] = apart
    assert SparseSearch([0] * 240, masks | ring, never).solve() == set(ring)


def test_a_core_outlasts_the_forgetting_of_nogoods():
    """Eight intervals that must lie apart, each in one of seven places."""
    masks = {(a, a + 1): allen.BIT["meets"] for a in range(6)}
    masks |= {(a, b): allen.BEFORE | allen.AFTER | allen.BIT["meets"] | allen.BIT["met_by"]
              for a in range(7, 15) for b in range(7, a)}  # fmt: skip
    for pigeon in range(7, 15):
        masks |= {(pigeon, hole): masks[8, 7] | allen.EQUALS for hole in range(7)}
        masks[pigeon, 0] &= allen.EQUALS | allen.AFTER | allen.BIT["met_by"]
        masks[pigeon, 6] &= allen.EQUALS | allen.BEFORE | allen.BIT["meets"]
    aside = {(14 + a, 15 + a): allen.BEFORE | allen.AFTER for a in range(5)}
    for search in (
        SparseSearch([0] * 40, masks | aside, never),
        MatrixSearch(20, masks | aside, never),
    ):
        assert search.solve() == set(masks)
        assert search.work()["backtracks"] > 2000


@pytest.mark.parametrize(("shape", "noise"), [(band, 0), (with_hubs, 0.8)])
def test_a_conflict_undoes_little_of_a_large_network(shape, noise):
    random, size = Random(0), 3000
    masks = planted(size, shape(size, 3, random), arbitrary, random, noise)
    search = SparseSearch([0] * 2 * size, masks, never)
    check(size, masks, search.solve())
    assert search.work()["backtracks"] > 20 and search.work()["choices"] < 3 * len(masks)


def test_a_large_search_looks_up_often_and_stops_when_told():
    random, size, looks = Random(0), 5000, []

    def poll():
        looks.append(1)
        if len(looks) == 5:
            raise KeyboardInterrupt

    masks = planted(size, with_hubs(size, 3, random), arbitrary, random)
    with pytest.raises(KeyboardInterrupt):
        SparseSearch([0] * 2 * size, masks, poll).solve()


@pytest.mark.parametrize("matrix_limit", [0, 100], ids=["sparse", "matrix"])
def test_choices_among_many_relations_agree_with_z3(matrix_limit, monkeypatch):
    settings = {
        "BACKTRACKS": 0,
        "SMALL_MATRIX": 0,
        "RELATIONS_PER_OTHER": 0,
        "LARGEST_MATRIX": matrix_limit,
    }
    for name, value in settings.items():
        monkeypatch.setattr(tuning, name, value)
    searches = 0
    for random in map(Random, range(2 * SEEDS)):
        twin = Twin(random, {n: random.choice(["interval"] * 3 + ["point"]) for n in range(12)})
        for step in range(45):
            fact = twin.tell(twin.random_compound(0) if step % 3 == 2 else twin.random_relation())
            if step > 10 and not twin.check_consistency():
                twin.check_conflict()
                twin.retract(random.choice([fact, *twin.kb.conflict()]))
        searches += twin.kb.stats.block_searches
    assert searches > SEEDS
