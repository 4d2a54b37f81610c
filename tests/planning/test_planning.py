"""The planners' network and plan loader, beside the real unified-planning."""

import copy
import gc
import pickle
import random
import subprocess
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from unified_planning.model import DeltaSimpleTemporalNetwork, DurativeAction, TimepointKind
from unified_planning.plans import ActionInstance, SequentialPlan, STNPlan, STNPlanNode

from reasoner import Inconsistent, InvalidInput, UnknownName, end
from reasoner.planning import SimpleTemporalNetwork, from_stn_plan
from reasoner.planning.versions import Version

EVENTS = [0, 1, "a", "b", None, ("job", 2), end("x"), frozenset()]


def number(rng):
    return rng.choice([rng.randint(-4, 12), Fraction(rng.randint(-9, 40), 3)])


def change_both(rng, ours, theirs):
    x, y = rng.choice(EVENTS), rng.choice(EVENTS)
    if rng.random() < 0.5:
        b = number(rng)
        ours.add(x, y, b)
        theirs.add(x, y, b)
    else:
        bounds = {
            "left_bound": rng.choice([None, -number(rng)]),
            "right_bound": rng.choice([None, number(rng)]),
        }
        ours.insert_interval(x, y, **bounds)
        theirs.insert_interval(x, y, **bounds)


def assert_alike(ours, theirs):
    assert ours.check_stn() == theirs.check_stn()
    if theirs.check_stn():
        assert [x in ours for x in EVENTS] == [x in theirs for x in EVENTS]
        assert all(ours.get_stn_model(x) == theirs.get_stn_model(x) for x in theirs.distances)
        assert list(ours.distances.items()) == list(theirs.distances.items())
        assert list(ours.get_constraints().items()) == list(theirs.get_constraints().items())


def rebuilt(bounds):
    theirs = DeltaSimpleTemporalNetwork()
    for bound in bounds:
        theirs.add(bound.x, bound.y, bound.b)
    return theirs


def wander(rng, pair, steps):
    """Copy, change, drop and compare networks in no particular order."""
    pairs = [pair]
    for _ in range(steps):
        ours, theirs = rng.choice(pairs)
        if rng.random() < 0.5:
            ours, theirs = ours.copy_stn(), theirs.copy_stn()
            pairs.append((ours, theirs))
        for _ in range(rng.randrange(3)):
            change_both(rng, ours, theirs)
        assert_alike(*rng.choice(pairs))
        if len(pairs) > 8:
            pairs.remove(min(pairs, key=lambda p: (p[1].check_stn(), rng.random())))


@pytest.mark.parametrize("seed", range(25))
def test_a_tree_of_copies_answers_as_the_real_package_does(seed):
    wander(random.Random(seed), (SimpleTemporalNetwork(), DeltaSimpleTemporalNetwork()), 60)


def test_threads_may_each_search_from_copies_of_one_network():
    root = SimpleTemporalNetwork()

    def search(seed):
        wander(random.Random(seed), (root.copy_stn(), DeltaSimpleTemporalNetwork()), 80)

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(search, range(4)))
    finally:
        sys.setswitchinterval(interval)
    assert root.get_constraints() == {}


@pytest.mark.parametrize("seed", range(15))
def test_retraction_and_conflicts_agree_with_a_network_built_afresh(seed):
    rng = random.Random(seed)
    networks = [(SimpleTemporalNetwork(), [])]
    for _ in range(80):
        stn, held = rng.choice(networks)
        if rng.random() < 0.2:
            networks.append((stn.copy_stn(), held.copy()))
        elif held and rng.random() < 0.3:
            stn.retract(held.pop(rng.randrange(len(held))))
        else:
            held += [stn.add(*rng.sample(EVENTS[:5], 2), number(rng)) for _ in range(2)]
        stn, held = rng.choice(networks)
        theirs, conflict = rebuilt(held), stn.conflict()
        assert stn.bounds == held
        assert stn.check_stn() == theirs.check_stn() == (not conflict)
        if conflict:
            assert set(conflict) <= set(held) and not rebuilt(conflict).check_stn()
            assert all(rebuilt(set(conflict) - {bound}).check_stn() for bound in conflict)
        else:
            assert {x: d for x, d in stn.distances.items() if d} == {
                x: d for x, d in theirs.distances.items() if d
            }


def test_floats_are_read_as_decimals():
    stn = SimpleTemporalNetwork[float](epsilon=1e-9)
    for x, y, length in [("p", "q", 0.1), ("q", "r", 0.7), ("p", "r", 0.8)]:
        stn.insert_interval(x, y, left_bound=length, right_bound=length)
    stn.insert_interval("p", "r", left_bound=-float("inf"), right_bound=float("inf"))
    assert stn.get_stn_model("r") == Fraction(4, 5)


@pytest.mark.parametrize("least", [np.uint8(200), Decimal("1." + "0" * 40 + "1")])
def test_a_lower_bound_is_negated_exactly(least):
    stn = SimpleTemporalNetwork()
    stn.insert_interval("p", "q", left_bound=least)
    assert stn.get_stn_model("q") == Fraction(str(least))


@pytest.mark.parametrize(
    "bad", ["3", float("nan"), -float("inf"), timedelta(1), [], 10**5000], ids=type
)
def test_a_bad_bound_changes_nothing(bad):
    stn = SimpleTemporalNetwork()
    with pytest.raises(InvalidInput):
        stn.insert_interval("p", "q", left_bound=1, right_bound=bad)
    assert stn.get_constraints() == {}


def test_errors_name_their_cause_and_change_nothing():
    stn = SimpleTemporalNetwork()
    first = stn.add("load", "leave", -5)
    foreign = stn.copy_stn().add("load", "leave", 0)
    with pytest.raises(UnknownName, match="load - leave <= 0"):
        stn.retract(first, foreign)
    with pytest.raises(InvalidInput, match="one an argument"):
        stn.retract([first])
    with pytest.raises(InvalidInput, match="hashable"):
        stn.add("new", [], 1)
    with pytest.raises(KeyError, match=r"^no event is named 'laod'; did you mean 'load'"):
        stn.get_stn_model("laod")
    assert stn.distances == {"load": 0, "leave": -5}
    second = stn.add("leave", "load", 1, label="hurry")
    with pytest.raises(Inconsistent, match="leave - load <= 1") as caught:
        stn.get_stn_model("load")
    assert caught.value.conflict == [first, second] and second.label == "hurry"


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_pythons_own_copies_are_independent(clone):
    stn = SimpleTemporalNetwork()
    stn.add("p", "q", -2)
    twin = clone(stn)
    twin.add("q", "r", -1)
    twin.retract(twin.bounds[0])
    assert (stn.distances, twin.distances) == ({"p": 0, "q": -2}, {"p": 0, "q": 0, "r": -1})


def test_abandoned_branches_are_freed_with_their_events():
    class Happening:
        pass

    root, alive = SimpleTemporalNetwork(), weakref.WeakSet()
    root.add("p", "q", 0)
    gc.disable()  # counting references must be enough
    try:
        for _ in range(50):
            branch = root
            for _ in range(3):
                branch, event = branch.copy_stn(), Happening()
                alive.add(event)
                branch.add("q", event, -1)
                assert branch.check_stn()
            assert len(alive) == 3
        del branch, event
        assert "p" in root and not alive
    finally:
        gc.enable()


def test_a_deep_chain_of_versions_is_walked_and_freed_without_recursion():
    real = set()
    root = tip = Version(lambda item: real.symmetric_difference_update([item]))
    for item in range(100_000):
        tip = tip.copy()
        tip.toggle(item)
    root.make_real()
    assert not real
    tip.make_real()
    del root
    assert len(real) == 100_000


def test_moving_to_a_sibling_touches_only_the_difference():
    toggled = []
    parent = Version(toggled.append)
    for item in range(1000):
        parent.toggle(item)
    left, right = parent.copy(), parent.copy()
    toggled.clear()
    left.toggle("left")
    right.make_real()
    right.toggle("right")
    assert toggled == ["left", "left", "right"]


START, END = STNPlanNode(TimepointKind.GLOBAL_START), STNPlanNode(TimepointKind.GLOBAL_END)


def action_nodes(name):
    instance = ActionInstance(DurativeAction(name))
    return STNPlanNode(TimepointKind.START, instance), STNPlanNode(TimepointKind.END, instance)


def test_a_plans_bounds_run_from_its_first_node_to_its_second():
    begin, finish = action_nodes("drive")
    kb = from_stn_plan(STNPlan([(begin, 3, 5, finish), (START, None, 9, END)]), name=str)
    assert str(kb.distance(str(begin), str(finish))) == "[3, 5]"
    assert str(kb.when("END PLAN")) == "[3, 9]"


def test_the_durations_of_chosen_actions_are_contingent():
    (leave, arrive), (begin, finish) = action_nodes("drive"), action_nodes("load")
    plan = STNPlan([(leave, 3, 5, arrive), (begin, 1, None, finish), (START, None, 9, END)])
    kb = from_stn_plan(plan, contingent=lambda action: action.action.name == "drive")
    links = [tuple(fact.arguments.values()) for fact in kb.facts if fact.op == "contingent"]
    assert links == [(leave, arrive, 3, 5)]
    with pytest.raises(InvalidInput, match=r"load.*no upper bound"):
        from_stn_plan(plan, contingent=True)


def test_a_fixed_duration_can_be_given_bounds_and_what_follows_waits_for_its_end():
    (leave, arrive), (begin, finish) = action_nodes("drive"), action_nodes("load")
    durations = [(leave, 5, 5, arrive), (begin, 3, 3, finish)]
    plan = STNPlan([*durations, (leave, 6, None, begin)])

    def bounds(action):
        return (5, 20) if action.action.name == "drive" else None

    run = from_stn_plan(plan, contingent=bounds).dispatcher()
    run.record(START, 0)
    run.record(leave, 0)
    run.record(arrive, 17)
    assert run.next() == (18, [begin])
    with pytest.warns(UserWarning, match="nothing to pick"):
        from_stn_plan(plan, contingent=True)
    for tie in (leave, 1, None, begin), (begin, 1, None, leave), (START, None, 9, leave):
        with pytest.raises(InvalidInput, match="which of their ends"):
            from_stn_plan(STNPlan([*durations, tie]), contingent=bounds)


def test_random_plans_keep_their_verdict_and_their_schedule():
    verdicts = set()
    for seed in range(80):
        rng = random.Random(seed)
        nodes = [START, END, *(node for name in "aab" for node in action_nodes(name))]
        rows = []
        for _ in range(rng.randint(1, 5)):
            a, b = rng.sample(nodes, 2)
            lower, upper = rng.choice([None, number(rng) - 4]), rng.choice([None, number(rng)])
            rows.append((a, lower, upper, b))
        plan = STNPlan(rows)
        kb = from_stn_plan(plan)
        verdicts.add(plan.is_consistent())
        assert kb.is_consistent() == plan.is_consistent()
        if plan.is_consistent():
            assert kb.solve() == {node: -d for node, d in plan._stn.distances.items()}
    assert verdicts == {True, False}


def test_the_real_package_takes_the_network_in_place_of_its_own():
    begin, finish = action_nodes("drive")
    stn = SimpleTemporalNetwork()
    stn.insert_interval(START, begin, left_bound=Fraction(1))
    stn.insert_interval(begin, finish, left_bound=Fraction(3), right_bound=Fraction(3))
    plan = STNPlan([], _stn=stn)
    assert plan.is_consistent() and plan.get_constraints()[begin] == [(3, 3, finish)]


def test_the_loader_refuses_other_plans_and_clashing_names():
    with pytest.raises(InvalidInput, match="not a SequentialPlan"):
        from_stn_plan(SequentialPlan([]))
    twice = STNPlan([(action_nodes("go")[1], 0, None, action_nodes("go")[1])])
    with pytest.raises(InvalidInput, match="both be named"):
        from_stn_plan(twice, name=str)


def test_optional_packages_are_not_imported_with_the_modules_that_use_them():
    code = (
        "import sys, reasoner.planning;"
        "print({'unified_planning', 'matplotlib', 'rdflib', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
