"""Ctrl-C at any line of any public method leaves the answers of a fresh base of the same facts."""

import contextlib
import copy
import os
import pickle
import shutil
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, count, islice, pairwise
from pathlib import Path
from random import Random

import pytest
from blocks import add_as_block
from interrupting import run_traced
from stored_facts import SAMPLES, contents

from reasoner import Inconsistent, InvalidInput, KnowledgeBase, StorageError, end, start
from reasoner.solver import tuning

FIXTURES = Path(__file__).parents[1] / "fixtures"
POINTS = int(os.environ.get("REASONER_TEST_SEEDS", "2")) * 2  # for each call on each base


@dataclass(frozen=True)
class Name:
    """Hashing this runs Python code, so an interrupt can land in the midst of the record."""

    number: int

    def __repr__(self):  # that of a dataclass does not survive an interrupt
        return f"name {self.number}"


def windows(kb, names):
    for name in names:
        kb.window(name, 0, 30, duration=Fraction(5, 2))
    kb.add_all((a, "before|after", b) for a, b in pairwise(names))


def relations(kb, names):
    kb.add_all((a, "before|overlaps|contains", b) for a, b in pairwise(names))
    kb.relate(names[0], "disjoint", names[-1])


def plan(kb, names):
    kb.at(start(names[0]), min=0)
    for a, b in pairwise(names):
        kb.duration(a, min=1, max=3)
        kb.relate(a, "before|meets", b)
    kb.at(end(names[-1]), max=20)


def contradictions(kb, names):
    for a, b in zip(names[::2], names[1::2], strict=True):
        kb.add_all([(a, "before", b), (b, "meets", a), (a, "during", b)])


def columns(kb, names):
    add_as_block(kb, [(name, 3 * n, 3 * n + 2, {"ward": n}) for n, name in enumerate(names)])
    kb.relate(names[0], "before", "discharge")


def load_and_rework(kb, a, b, c):
    add_as_block(kb, [("u", 1, 2, {"ward": 1}), ("v", 3, None, {}), ("w", 4, 4, {})])
    kb.relate("u", "before", a)
    kb.describe("w", ward=2)


def in_block(block, work):
    def call(kb, *names):
        with getattr(kb, block)():
            work(kb, *names)

    return call


def rework(kb, a, b, c):
    kb.relate(a, "before", "new", name="rule")
    kb.remove(b)
    kb.is_consistent()
    kb.relate("new", "before|after", c)


def with_a_link(question):
    def ask(kb, a, b, c):
        twin = kb.fork()
        twin.contingent(end(c), "seen", min=0, max=0)
        for base in (kb, twin):
            with contextlib.suppress(InvalidInput):  # some bases are not convex
                question(base)

    return ask


def take_a_step(kb):
    dispatcher = kb.dispatcher()
    time, points = dispatcher.next()
    dispatcher.record(points[0], time)


CHANGES = {
    "interval": lambda kb, a, b, c: kb.interval("u", a, "v"),
    "point": lambda kb, a, b, c: kb.point("u", "v"),
    "relate": lambda kb, a, b, c: kb.relate("u", "before", a, name="rule"),
    "gap": lambda kb, a, b, c: kb.gap("u", end(a), min=0.1),
    "duration": lambda kb, a, b, c: kb.duration("u", "1 | 2"),
    "at": lambda kb, a, b, c: kb.at("u", max=5, weight=0.5),
    "window": lambda kb, a, b, c: kb.window("u", 0, 9, step=2),
    "add_all": lambda kb, a, b, c: kb.add_all([(a, "before", "u"), (end("u"), "v", 0.5, None)]),
    "exclusive": lambda kb, a, b, c: kb.exclusive([a, "u", c]),
    "either": lambda kb, a, b, c: kb.either((a, "meets", "u"), [(None, end(c), 0.5, None)]),
    "cumulative": lambda kb, a, b, c: kb.cumulative({a: 2, "u": 1, c: 2}, 3),
    "contingent": lambda kb, a, b, c: kb.contingent(end(a), "u", min=1, max=2.5),
    "describe": lambda kb, a, b, c: kb.describe("u", ward=Fraction(1, 3), kind="rash"),
    "retract": lambda kb, a, b, c: kb.retract(2),
    "remove": lambda kb, a, b, c: kb.remove(b),
    "transaction": in_block("transaction", rework),
    "profile": in_block("profile", in_block("transaction", rework)),
    "what_if": in_block("what_if", rework),
    "group_commits": in_block("group_commits", in_block("transaction", rework)),
}
QUESTIONS = {
    "is_controllable": with_a_link(lambda kb: (kb.is_controllable(), kb.is_controllable(True))),
    "why_uncontrollable": with_a_link(lambda kb: kb.why_uncontrollable()),
    "dispatcher": with_a_link(take_a_step),
    "relation": lambda kb, a, b, c: (kb.relation(a, c), kb.relation(a, c, exact=False)),
    "may": lambda kb, a, b, c: kb.may(a, "meets", c),
    "must": lambda kb, a, b, c: kb.must(a, "before", c),
    "when": lambda kb, a, b, c: kb.when(end(b)),
    "distance": lambda kb, a, b, c: kb.distance(end(a), start(b)),
    "why": lambda kb, a, b, c: (kb.why(a, "not equals", b), str(kb.why(a, "after", c))),
    "find": lambda kb, a, b, c: (kb.find("disjoint", b), kb.find("during", b, certain=False)),
    "match": lambda kb, a, b, c: kb.match([("?x", "before|after", b)]),
    "count": lambda kb, a, b, c: kb.count("?x before ?y, not exists (?z after ?y)", False),
    "scenarios": lambda kb, a, b, c: list(islice(kb.scenarios(), 2)),
    "watch": lambda kb, a, b, c: kb.watch(a, c, lambda old, new: None),
    "earliest": lambda kb, a, b, c: kb.earliest(end(b)),
    "latest": lambda kb, a, b, c: kb.latest(end(b)),
    "why_earliest": lambda kb, a, b, c: kb.why_earliest(end(b)),
    "why_latest": lambda kb, a, b, c: kb.why_latest(end(b)),
    "conflicts": lambda kb, a, b, c: list(kb.conflicts()),
    "why_suspended": lambda kb, a, b, c: kb.why_suspended(2),
    "watch_suspended": lambda kb, a, b, c: kb.watch_suspended(lambda *news: None),
    "properties": lambda kb, a, b, c: kb.properties(a),
    "watch_time": lambda kb, a, b, c: kb.watch_time(end(b), lambda old, new: None),
    "watch_match": lambda kb, a, b, c: kb.watch_match(
        ["?x.kind = none", ("?x", "disjoint", b)], lambda *news: None
    ),
    "fact": lambda kb, a, b, c: kb.fact(1),
    "kind": lambda kb, a, b, c: kb.kind(a),
    "fork": lambda kb, a, b, c: (kb.fork(), copy.deepcopy(kb), pickle.dumps(kb)),
    **{
        name: lambda kb, a, b, c, name=name: getattr(kb, name)()
        for name in [
            *("is_consistent", "closure", "minimal_network", "scenario", "solve", "conflict"),
            *("repair", "redundant", "triangulation", "times", "suspended", "flexible"),
        ]
    },
    **{
        name: lambda kb, a, b, c, name=name: repr(getattr(kb, name))
        for name in ["facts", "variables", "graph", "stats", "calendar", "depth", "tolerant"]
    },
}
# Each of these has a test of its own below.
ELSEWHERE = {"push", "pop", "commit", "open", "close", "save", "refresh"}


def test_every_public_method_is_interrupted():
    public = {name for name in dir(KnowledgeBase) if not name.startswith("_")}
    assert public == CHANGES.keys() | QUESTIONS.keys() | ELSEWHERE


def answers(kb):
    assert set(kb.graph) == set(kb.variables)
    assert {fact for _, _, fact in kb.graph.edges(data="fact")} == set(kb.facts)
    if not kb.is_consistent():
        return [str(fact) for fact in kb.repair()]
    names = [name for name, kind in kb.variables.items() if kind == "interval"][:4]
    return [kb.relation(a, b) for a, b in combinations(names, 2)], kb.when(end(names[1]))


def check(kb, allowed_contents):
    kb._record.solver.check_invariants()
    assert kb.depth == 0 and contents(kb, ids=False) in allowed_contents
    assert answers(kb) == answers(pickle.loads(pickle.dumps(kb)))


def interruptions(random, prepare, call, points=POINTS):
    """For some points of the call: what it was made on, with its exception still held."""

    def attempt(stop_at):
        subject = prepare()

        def action():
            with contextlib.suppress(Inconsistent):
                call(subject)

        return subject, *run_traced(action, stop_at)

    attempt(None)  # imports and caches would shift the count
    finished, length, _ = attempt(None)
    for stop_at in random.sample(range(1, length + 1), min(points, length)):
        subject, _, held = attempt(stop_at)
        yield subject, finished
        del held


@pytest.mark.parametrize("fill", [windows, relations, plan, contradictions, columns])
@pytest.mark.parametrize("method", [*CHANGES, *QUESTIONS])
def test_in_memory(method, fill, monkeypatch):
    random = Random(f"{method} {fill.__name__}")
    names = [Name(number) for number in range(4)]
    is_warm, is_strict = random.random() < 0.5, fill is plan and random.random() < 0.5
    if random.random() < 0.3:
        monkeypatch.setattr(tuning, "BACKTRACKS", 0)

    def prepare():
        kb = KnowledgeBase(strict=is_strict)
        fill(kb, names)
        if is_warm:
            kb.watch(names[0], names[1], lambda old, new: None)
            kb.watch_time(end(names[1]), lambda old, new: None)
            kb.watch_match([("?x", "before|meets", names[2])], lambda added, removed: None)
        return kb

    before, call = contents(prepare(), ids=False), (CHANGES | QUESTIONS)[method]
    for kb, finished in interruptions(random, prepare, lambda kb: call(kb, *names[:3])):
        check(kb, [before, contents(finished, ids=False)])


@pytest.mark.parametrize("prefer", ["older", "newer"])
@pytest.mark.parametrize(
    "method", ["retract", "remove", "what_if", "why_suspended", "watch_suspended", "conflicts"]
)
def test_tolerant(method, prefer):
    random, names = Random(f"{method} {prefer}"), [Name(number) for number in range(4)]

    def prepare():
        kb = KnowledgeBase(tolerant=True, prefer=prefer)
        contradictions(kb, names)
        kb.watch_suspended(lambda *news: None)
        kb.push()  # so that these wait to be settled by the call
        kb.retract(1), kb.retract(6), kb.relate(names[1], "before", names[0])
        return kb

    call = (CHANGES | QUESTIONS)[method]
    for kb, _ in interruptions(
        random, prepare, lambda kb: (call(kb, *names[:3]), kb.suspended()), 8 * POINTS
    ):
        kb.commit()
        fresh = pickle.loads(pickle.dumps(kb))
        assert [fact.id for fact in kb.suspended()] == [fact.id for fact in fresh.suspended()]
        assert answers(kb) == answers(fresh)


def test_no_row_is_left_half_materialised():
    names = [Name(number) for number in range(3)]

    def prepare():
        kb = KnowledgeBase()
        columns(kb, names)
        return kb

    for kb, finished in interruptions(Random(0), prepare, lambda kb: kb.facts, 1000):
        assert repr(kb) == repr(finished) and contents(kb) == contents(finished)


@pytest.mark.parametrize("ending", ["transaction", "what_if"])
@pytest.mark.parametrize("is_durable", [False, True])
def test_loading_a_block(ending, is_durable, tmp_path):
    paths = (tmp_path / f"{number}.db" for number in count())

    def prepare():
        kb = KnowledgeBase.open(path := next(paths)) if is_durable else KnowledgeBase()
        columns(kb, "abcd")
        return kb, is_durable and path

    before, call = contents(prepare()[0], ids=False), in_block(ending, load_and_rework)
    for (kb, path), (finished, _) in interruptions(
        Random(0), prepare, lambda s: call(s[0], *"abc"), 5 * POINTS
    ):
        check(kb, [before, contents(finished, ids=False)])
        if path:
            assert contents(KnowledgeBase.open(path, read_only=True)) == contents(kb)
        kb.close()


@pytest.mark.parametrize("ending", ["pop", "commit"])
def test_the_end_of_a_hypothesis(ending):
    names = [Name(number) for number in range(4)]

    def prepare():
        kb = KnowledgeBase()
        windows(kb, names)
        kb.watch(names[0], names[2], lambda old, new: None)
        kb.push()
        rework(kb, *names[:3])
        return kb

    for kb, finished in interruptions(Random(0), prepare, lambda kb: getattr(kb, ending)(), 30):
        if kb.depth:
            assert contents(kb) == contents(prepare())
            getattr(kb, ending)()
        check(kb, [contents(finished, ids=False)])


@pytest.mark.parametrize("fill", [windows, columns])
@pytest.mark.parametrize("method", [*CHANGES, "save"])
def test_on_disk(method, fill, tmp_path):
    paths = (tmp_path / f"{number}.db" for number in count())
    template = KnowledgeBase()
    fill(template, "abcd")
    template.save(path := next(paths))
    stored = path.read_bytes()
    calls = CHANGES | {"save": lambda kb, *names: kb.save(tmp_path / "saved.tkb")}

    def prepare():
        (path := next(paths)).write_bytes(stored)
        return KnowledgeBase.open(path), path

    for (kb, path), (finished, _) in interruptions(
        Random(method), prepare, lambda s: calls[method](s[0], *"abc")
    ):
        check(kb, [contents(template, ids=False), contents(finished, ids=False)])
        kb.relate("a", "before", "later")
        assert contents(KnowledgeBase.open(path, read_only=True)) == contents(kb)
        kb.close()


def leftovers(path):
    return sorted(file.name for file in path.parent.glob(f"{path.name}-*"))


@pytest.mark.parametrize("origin", ["missing", "format-1", "format-2", "format-3", "read-only"])
def test_opening(origin, tmp_path):
    """The next writer comes while the exception is still held."""
    paths, expected = (tmp_path / f"{number}.db" for number in count()), KnowledgeBase()
    if origin != "missing":
        SAMPLES["durations"](expected)

    def prepare():
        path = next(paths)
        if origin != "missing":
            shutil.copy(FIXTURES / origin.replace("read-only", "format-2") / "durations.db", path)
        return path, []

    def call(subject):
        subject[1].append(KnowledgeBase.open(subject[0], read_only=origin == "read-only"))

    for (path, opened), _ in interruptions(Random(0), prepare, call, 2 * POINTS):
        for kb in opened:
            kb.close()
        with KnowledgeBase.open(path) as kb:
            assert contents(kb) == contents(expected)
            kb.point("later")
        assert "later" in KnowledgeBase.open(path, read_only=True)
        assert leftovers(path) == []


def test_closing(tmp_path):
    """The base is either still open, or the next writer can come."""
    paths = (tmp_path / f"{number}.db" for number in count())

    def prepare():
        kb = KnowledgeBase.open(path := next(paths))
        kb.point("p")
        return kb, path

    for (kb, path), _ in interruptions(Random(0), prepare, lambda s: s[0].close(), 2 * POINTS):
        try:
            kb.point("q")
            kb.close()
        except StorageError:
            KnowledgeBase.open(path).close()
        assert contents(KnowledgeBase.open(path, read_only=True)) == contents(kb)
        assert leftovers(path) == []


@pytest.mark.parametrize("fill", [windows, columns])
def test_refreshing(fill, tmp_path):
    path, template = tmp_path / "plan.db", KnowledgeBase()
    fill(template, "abcd")
    template.save(path)
    earlier = path.read_bytes()
    with KnowledgeBase.open(path) as writer:
        rework(writer, *"abc")
        writer.describe("a", ward=3)
        if fill is columns:
            load_and_rework(writer, *"abc")
    later = path.read_bytes()

    def prepare():
        path.write_bytes(earlier)
        kb = KnowledgeBase.open(path, read_only=True)
        kb.watch("a", "c", lambda old, new: None)
        path.write_bytes(later)
        return kb

    for kb, _ in interruptions(Random(0), prepare, KnowledgeBase.refresh, 2 * POINTS):
        check(kb, [contents(template, ids=False), contents(writer, ids=False)])
        kb.refresh()
        assert contents(kb) == contents(writer) and not kb.refresh()
