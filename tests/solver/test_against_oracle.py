"""Each query on seeded bases that have been through retractions, on every route of the solver."""

from fractions import Fraction
from itertools import combinations, product
from random import Random

import oracle
import pytest
from families import FAMILIES, SEEDS, grown
from twin import Twin, named

from reasoner import Inconsistent, Ranges, Relation, end, start
from reasoner.solver import tuning


@pytest.fixture(params=["usual", "wide", "by parts", "sparse", "learning", "z3"])
def route(request, monkeypatch):
    """Budgets so low that small bases take the paths meant for large and hard ones."""
    if request.param != "usual":
        monkeypatch.setattr(tuning, "WIDTH", 1)
    if request.param not in ("usual", "wide"):
        monkeypatch.setattr(tuning, "BACKTRACKS", 0)
        monkeypatch.setattr(tuning, "FIRST_SUBPROBLEM", 2)
        monkeypatch.setattr(tuning, "LISTED_CLAUSES", 1)
    if request.param == "sparse":
        for name, value in {
            "LARGEST_MATRIX": 0,
            "SMALL_MATRIX": 0,
            "RELATIONS_PER_OTHER": 0,
        }.items():
            monkeypatch.setattr(tuning, name, value)
        monkeypatch.setattr(tuning, "NEARLY_SOLVED", 0.5)
        monkeypatch.setattr(tuning, "LISTED_CLAUSES", 10)
    if request.param == "z3":
        monkeypatch.setattr(tuning, "ROUNDS_OF_HOLES", 0)
    if request.param in ("learning", "z3"):
        monkeypatch.setattr(tuning, "LISTED_HOLES", 4)
        monkeypatch.setattr(tuning, "SMALL_MATRIX", 0)
        monkeypatch.setattr(tuning, "LARGEST_MATRIX", 0)
    return request.param


every_family = pytest.mark.parametrize("family", FAMILIES)
seeded = pytest.mark.parametrize("seed", SEEDS)
# Each route draws bases of its own, so half the seeds still give more bases than the other tests.
seeded_by_route = pytest.mark.parametrize("seed", SEEDS[::2])


@every_family
@seeded_by_route
def test_relations_times_and_reasons(family, seed, route):
    twin = grown(family, f"{route} {seed}")
    for _ in range(2):
        twin.check_pair()
        twin.check_times()
        twin.check_why()
    twin.check_networks()
    twin.check_solution()


@pytest.mark.parametrize("family", ["convex points, any domains", "points, single ranges"])
@pytest.mark.parametrize("seed", range(5 * len(SEEDS)))
def test_tractable_classes_need_no_search(family, seed):
    twin = grown(family, seed, steps=16)
    kb = twin.kb.fork()
    for name, kind in twin.kinds.items():
        assert kb.when(name if kind == "point" else end(name))
    for counts in (twin.kb.stats, kb.stats):
        assert counts.backtracks == counts.z3_calls == counts.block_searches == 0
    for _ in range(3):
        twin.check_times()


@every_family
@seeded_by_route
def test_the_witness_is_a_solution_after_any_assumption(family, seed, route):
    """Queries read it between assumptions, so one that fails must put it back."""
    twin = grown(family, f"{route} {seed}", steps=10)
    record = twin.kb._record
    time = record.solver.check().model

    def value(node):
        return time(node)[0] + Fraction(time(node)[1], 10**12)

    for _ in range(25):
        _, a, names, b = twin.random_relation()
        twin.kb.may(named(a), names, named(b))
        times = {v.name: (value(v.nodes[0]), value(v.nodes[-1])) for v in record.variables.values()}
        assert all(oracle.holds(fact, times) for fact in twin.facts.values())


@every_family
@seeded
def test_answers_do_not_depend_on_history(family, seed):
    twin = grown(family, seed)
    again = Twin(twin.random, reversed(twin.kinds.items()))
    for fact in twin.random.sample(list(twin.facts.values()), len(twin.facts)):
        again.tell(fact)
    assert again.kb.solve() == twin.kb.solve()
    assert again.kb.scenario() == twin.kb.scenario()
    assert again.kb.closure() == twin.kb.closure()


@every_family
@seeded
def test_repair_is_as_light_as_brute_force(family, seed):
    twin = grown(family, seed, size=3, steps=9, mend=False)
    facts = list(twin.facts)
    repair = twin.kb.repair()
    assert twin.kb.facts == facts
    again = Twin(twin.random, twin.kinds)
    copies = {again.tell(twin.facts[fact], weight=fact.weight): fact for fact in facts}
    assert [copies[copy] for copy in again.kb.repair()] == repair == twin.kb.repair()
    assert twin.oracle(set(facts) - set(repair)).allows()
    judge, weight = twin.oracle([]), sum(fact.weight for fact in repair)
    for size in range(len(facts)):
        for dropped in combinations(facts, size):
            if sum(fact.weight for fact in dropped) < weight:
                assert not judge.allows(*(twin.facts[f] for f in facts if f not in dropped))


@every_family
@seeded
def test_redundant_leaves_an_equivalent_reduced_set(family, seed):
    grown(family, seed, size=4).check_redundant()


def matches(judge, kinds, patterns, certain):
    def clipped(a, names, b, negate):
        universe = oracle.universe(oracle.kind_of(a, kinds), oracle.kind_of(b, kinds))
        return "relate", a, universe - names if negate else universe & names, b

    if certain:
        return not any(judge.allows(clipped(*pattern, True)) for pattern in patterns)
    return judge.allows(*(clipped(*pattern, False) for pattern in patterns))


def random_names(random, certain):
    return frozenset(
        random.sample(sorted(oracle.DEFINITIONS), random.randint(*((7, 12) if certain else (1, 5))))
    )


@every_family
@seeded
@pytest.mark.parametrize("certain", [True, False])
def test_find_equals_brute_force(family, seed, certain):
    twin = grown(family, seed)
    low = twin.random.randrange(10)
    pins = [
        ("at", (name, side), [(time, True, time, True)])
        for name, side, time in [
            ("now", None, low),
            ("shift", "start", low),
            ("shift", "end", low + 3),
        ]
    ]
    kinds = twin.kinds | {"now": "point", "shift": "interval"}
    judge = oracle.ByZ3(kinds, [*twin.facts.values(), *pins])
    targets = [(named(term), term) for term in (twin.term(), twin.term(0.5))]
    targets += [(Ranges(low), ("now", None)), ([low, low + 3], ("shift", None))]
    for given, term in targets * 2:
        names = random_names(twin.random, certain)
        expected = [
            name
            for name in twin.kinds
            if (name, None) != term
            and matches(judge, kinds, [((name, None), names, term)], certain)
        ]
        assert twin.kb.find(names, given, certain=certain) == expected


@every_family
@seeded
@pytest.mark.parametrize("certain", [True, False])
def test_match_equals_brute_force(family, seed, certain):
    twin = grown(family, seed, size=4)
    judge, fixed = twin.oracle(), twin.term()
    first, second, third = (random_names(twin.random, certain) for _ in range(3))
    expected = [
        {"x": x[0], "y": y[0]}
        for x, y in product([(name, None) for name in twin.kinds], repeat=2)
        if x != y
        and fixed not in (x, y)
        and matches(
            judge, twin.kinds, [(x, first, fixed), (x, second, y), (fixed, third, y)], certain
        )
    ]
    patterns = [("?x", first, named(fixed)), ("?x", second, "?y"), (named(fixed), third, "?y")]
    assert twin.kb.match(patterns, certain=certain) == expected


@every_family
@seeded
def test_a_watch_reports_just_the_changes_of_the_feasible_relations(family, seed):
    twin = grown(family, seed, size=3, steps=2)
    (a, b), seen = twin.pair(), []
    twin.kb.watch(named(a), named(b), lambda old, new: seen.append((old, new)))
    old = oracle.feasible(twin.oracle(), twin.kinds, a, b)
    for step in range(12):
        twin.push()
        twin.tell(FAMILIES[family](twin))
        twin.pop()
        if step % 3 == 2:
            twin.retract(twin.random.choice(list(twin.facts)))
        else:
            twin.tell(FAMILIES[family](twin))
        new = oracle.feasible(twin.oracle(), twin.kinds, a, b)
        assert seen == ([(old, new)] if new != old else [])
        seen.clear()
        old = new


@seeded
def test_scenarios_are_the_orderings_each_once(seed):
    twin = Twin(Random(seed), {"i": "interval", "j": "interval", "p": "point", "q": "point"})
    while len(twin.facts) < 4:
        fact = twin.tell(twin.random_relation())
        if not twin.kb.is_consistent():
            twin.retract(fact)
    twin.retract(twin.random.choice(list(twin.facts)))
    pairs = list(combinations(twin.kinds, 2))
    solutions = oracle.ByEnumeration(twin.kinds, twin.facts.values()).solutions
    expected = [[oracle.basic(times[a], times[b]) for a, b in pairs] for times in solutions]
    found = list(twin.kb.scenarios())
    assert sorted([str(net[pair]) for pair in pairs] for net in found) == sorted(expected)
    assert len(set(found)) == len(found)


@pytest.mark.parametrize("seed", range(5 * len(SEEDS)))
def test_stepped_windows_equal_plain_enumeration(seed):
    twin = Twin(Random(seed), dict.fromkeys("xyz", "interval"))
    options = []
    for name in twin.kinds:
        earliest, length, step = (twin.random.randint(1, 3) for _ in range(3))
        latest = earliest + twin.random.choice([8, 60])
        twin.tell(("window", name, earliest, latest, length, step))
        options.append([(t, t + length) for t in range(earliest, latest - length + 1, step)])
    for _ in range(2):
        twin.tell(twin.random_relation())
    relations = [fact for fact in twin.facts.values() if fact[0] == "relate"]
    placed = (dict(zip("xyz", option, strict=True)) for option in product(*options))
    solutions = [times for times in placed if all(oracle.holds(f, times) for f in relations)]
    if not solutions:
        with pytest.raises(Inconsistent):
            twin.kb.when(start("x"))
        return
    twin.check_solution()
    for ranges, values in [
        (twin.kb.when(start("x")), {times["x"][0] for times in solutions}),
        (twin.kb.distance(end("x"), start("y")), {t["y"][0] - t["x"][1] for t in solutions}),
    ]:
        assert [piece[:2] for piece in ranges] == [(value, value) for value in sorted(values)]
    assert twin.kb.relation("y", "z") == Relation({oracle.basic(t["y"], t["z"]) for t in solutions})
