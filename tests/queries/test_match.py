"""`match` and `watch_match` against brute force over the oracle, and against SQLite."""

import sqlite3
from datetime import datetime, timedelta
from fractions import Fraction
from itertools import product
from random import Random

import bases
import oracle
import pytest
from bases import work_of
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import initialize, invariant, rule
from machines import SETTINGS, Qualitative
from twin import Twin, range_text

from reasoner import InvalidInput, KnowledgeBase, TooLarge, UnknownName, end, limits, period, start

RASH = '?x.kind = "dose", ?y.kind = "rash", ?x.ward = ?y.ward, ?y.start - ?x.end in [0, 72h]'


class Question:
    """Random patterns on `?x` and `?y`, as text and as the oracle's facts."""

    def __init__(self, random):
        self.facts, self.texts, self.tests = [], [], []
        sides = [("?x", "?y"), ("?y", "?x"), ("?x", "anchor"), ("?y", ("period", 2, 7))]
        for a, b in [random.choice(sides[:2]), *random.sample(sides, random.randrange(2))]:
            spelled = "period(2, 7)" if oracle.is_period(b) else b
            if random.random() < 0.6:
                names = set(random.sample(sorted(oracle.DEFINITIONS), random.choice([5, 9, 11])))
                names -= {"before", "after"} if random.random() < 0.4 else set()
                self.facts.append(("relate", (a, None), names, (b, None)))
                self.texts.append(f"{a} {'|'.join(sorted(names))} {spelled}")
            else:
                low, high = random.choice([(0, None), (None, 3), (-9, 6)])
                ranges = [(low, low is not None, high, False)]
                self.facts.append(("gap", (a, "end"), (b, "start"), ranges))
                self.texts.append(f"{spelled}.start - {a}.end in {range_text(ranges)}")
        for text, test in random.sample(self.TESTS, random.randrange(3)):
            self.texts.append(text)
            self.tests.append(test)
        self.text = ", ".join(self.texts)

    TESTS = (
        ("?x.ward = 1", lambda x, y: x.ward == 1),
        ("?x.ward = ?y.ward", lambda x, y: x is not y and x.ward == y.ward != None),  # noqa: E711
        ("?y.ward >= 1", lambda x, y: y.ward is not None and y.ward >= 1),
        ("?y.ward = none", lambda x, y: y.ward is None),
    )

    def matches(self, twin, wards, certain):
        judge = oracle.ByZ3(twin.kinds, twin.facts.values())
        described = {name: Described(wards.get(name)) for name in twin.kinds}
        found = set()
        for x, y in product(twin.kinds, repeat=2) if judge.allows() else ():
            facts = [self._bound(fact, {"?x": x, "?y": y}, twin) for fact in self.facts]
            if None in facts or not all(test(described[x], described[y]) for test in self.tests):
                continue
            if not any(map(judge.refutes, facts)) if certain else judge.allows(*facts):
                found.add((x, y))
        return found

    @staticmethod
    def _bound(fact, binding, twin):
        first, second = (1, 3) if fact[0] == "relate" else (1, 2)
        a, b = ((binding.get(fact[i][0], fact[i][0]), fact[i][1]) for i in (first, second))
        if a == b or any(side and twin.kinds.get(name) == "point" for name, side in (a, b)):
            return None
        return ("relate", a, fact[2], b) if fact[0] == "relate" else ("gap", a, b, fact[3])


class Described:
    def __init__(self, ward):
        self.ward = ward


def as_pairs(matches):
    return {(match["x"], match["y"]) for match in matches}


class Matching(Qualitative):
    @initialize(seed=st.integers(0, 1 << 30))
    def begin(self, seed):
        random = Random(seed)
        self.twin = Twin(
            random, {"anchor": "interval", "a": "interval", "b": "interval", "c": "point"}
        )
        self.numbers, self.wards, self.saved = random.choice([0, 0.7, 0.7]), {}, []
        self.standing = {Question(random): set() for _ in range(2)}
        for question, told in self.standing.items():
            told.update(question.matches(self.twin, {}, True))

            def callback(added, removed, told=told):
                assert as_pairs(removed) <= told and told.isdisjoint(as_pairs(added))
                told ^= as_pairs(added + removed)

            self.twin.kb.watch_match(question.text, callback)

    def new_fact(self):
        twin = self.twin
        if twin.random.random() < self.numbers:
            return twin.random_metric(0.1)
        _, a, names, b = twin.random_relation()
        return "relate", a, frozenset(sorted(names)[: twin.random.choice([1, 1, 13])]), b

    @rule(ward=st.sampled_from([None, 0, 1, 1]))
    def describe(self, ward):
        name = self.twin.random.choice(sorted(self.twin.kinds))
        self.twin.kb.describe(name, ward=ward)
        self.wards[name] = ward

    @rule(kind=st.sampled_from(["interval", "point"]))
    def replace_variable(self, kind):
        name = self.twin.random.choice("abc")
        self.twin.remove(name)
        self.twin.declare(name, kind)
        self.wards.pop(name, None)

    @rule()
    def push(self):
        self.twin.push()
        wards = dict(self.wards)
        self.assert_facts(1)
        self.describe(1)
        self.query(True)
        self.twin.pop()
        self.wards = wards

    fork_and_switch = None

    @rule(certain=st.booleans())
    def query(self, certain):
        if self.twin.kb.is_consistent():
            question = Question(self.twin.random)
            found = self.twin.kb.match(question.text, certain=certain)
            assert as_pairs(found) == question.matches(self.twin, self.wards, certain)
            assert self.twin.kb.match(question.text, 2, certain=certain) == found[:2]

    @invariant()
    def agrees_with_the_oracle(self):
        for question, told in self.standing.items():
            assert told == question.matches(self.twin, self.wards, True), question.text


TestMatching = Matching.TestCase
TestMatching.settings = settings(SETTINGS, max_examples=bases.examples(6), stateful_step_count=20)


def ward_log(n, seed=0):
    random, zero = Random(seed), datetime(2026, 4, 1)
    for event in range(n):
        first = 60 * event + random.randrange(600)
        times = (zero + timedelta(minutes=m) for m in (first, first + random.randint(1, 300)))
        yield event, random.choice(["dose", "rash", "meal", "scan"]), random.randrange(9), *times


def tell(kb, event, kind, ward, first, last):
    with kb.transaction():
        kb.at(start(event), first), kb.at(end(event), last)
        kb.describe(event, kind=kind, ward=ward)


@pytest.mark.parametrize(
    ("patterns", "condition"),
    [
        (
            RASH,
            "x.kind = 'dose' AND y.kind = 'rash' AND x.ward = y.ward "
            "AND y.s - x.e BETWEEN 0 AND 259200",
        ),
        ("?x during ?y", "y.s < x.s AND x.e < y.e"),
        (
            "?x.end <= ?y.start, ?x.ward > 7, ?y.ward = 2, ?y during 2026-04-03",
            "x.e <= y.s AND x.ward > 7 AND y.ward = 2 AND y.s > 172800 AND y.e < 259200",
        ),
        (
            '?x.kind = "scan", ?y.ward = ?x.ward, ?y.start - ?x.start < -20d',
            "x.kind = 'scan' AND y.ward = x.ward AND y.s - x.s < -1728000",
        ),
    ],
)
def test_exactly_dated_logs_give_the_answer_of_sqlite(patterns, condition):
    kb, told, database = KnowledgeBase(), set(), sqlite3.connect(":memory:")
    database.execute("CREATE TABLE log (id, kind, ward, s, e)")
    kb.watch_match(
        patterns, lambda added, removed: told.symmetric_difference_update(as_pairs(added + removed))
    )
    for row in ward_log(600):
        tell(kb, *row)
        seconds = [(time - datetime(2026, 4, 1)).total_seconds() for time in row[3:]]
        database.execute("INSERT INTO log VALUES (?, ?, ?, ?, ?)", (*row[:3], *seconds))
        if row[0] % 9 == 8:
            kb.remove(row[0] - 5)
            database.execute("DELETE FROM log WHERE id = ?", (row[0] - 5,))
    expected = set(database.execute(f"SELECT x.id, y.id FROM log x, log y WHERE {condition}"))
    database.close()
    assert (
        as_pairs(kb.match(patterns))
        == as_pairs(kb.match(patterns, certain=False))
        == told
        == expected
    )
    assert len(expected) > 20 and kb.match(patterns, limit=7) == kb.match(patterns)[:7]


@pytest.mark.parametrize("vagueness", [0, 1])
@pytest.mark.parametrize(
    ("gap", "allows"),
    [
        ("in [0, 2]", lambda low, high: low >= 0 and high <= 2),
        ("in (0, 2]", lambda low, high: low > 0 and high <= 2),
        ("in [-1, 2)", lambda low, high: low >= -1 and high < 2),
        ("in [0, 1] | 3", lambda low, high: (low >= 0 and high <= 1) or low == high == 3),
    ],
)
def test_a_join_on_a_gap_minds_its_ends_and_absent_properties(gap, allows, vagueness):
    random, kb, events = Random(0), KnowledgeBase(), {}
    for name in range(150):
        first, ward = Fraction(random.randrange(40), 2), random.choice([None, "", "a", 1, True])
        events[name] = first, first + vagueness * (name % 10 == 0), repr(ward)
        kb.at(name, min=events[name][0], max=events[name][1])
        kb.describe(name, ward=ward)
    expected = {
        (x, y)
        for (x, a), (y, b) in product(events.items(), repeat=2)
        if x != y and a[2] == b[2] != "None" and allows(b[0] - a[1], b[1] - a[0])
    }
    assert as_pairs(kb.match(f"?x.ward = ?y.ward, ?y - ?x {gap}")) == expected != set()


@pytest.mark.parametrize("shape", ["timeline", "log"])
def test_a_join_is_linear_and_a_commit_beside_a_standing_one_is_local(shape):
    def costs(n):
        kb = getattr(bases, shape)(n)
        whole = work_of(kb, lambda: kb.match("?x during ?y")) / n
        kb.watch_match("?x during ?y", lambda added, removed: None)
        return whole, work_of(
            kb, lambda: [kb.relate(("new", i), "during", 99 + i) for i in range(9)]
        )

    assert all(
        0 < large <= 2.5 * small for small, large in zip(costs(200), costs(1500), strict=True)
    )


def test_a_cross_product_streams_or_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MATCHES", 1000)
    kb = KnowledgeBase()
    for name in range(3000):
        kb.describe(name, kind="dose")
    everything = '?x.kind = "dose", ?y.kind = "dose", ?z.kind = "dose"'
    assert kb.match(everything, limit=2) == [{"x": 0, "y": 0, "z": z} for z in (0, 1)]
    with pytest.raises(TooLarge, match="limit"):
        kb.match(everything)


def test_properties_are_typed_undone_copied_and_spelt():
    kb = KnowledgeBase()
    for name, dose in enumerate([1, True, "1", 0.1, Fraction(1, 10), 1.0]):
        kb.describe(name, dose=dose, kind="pill")
        kb.relate(name, "during", period("2026-04"))
    assert [kb.find("within", period(2026), where={"dose": d}) for d in (1, True, "1", 0.1)] == [
        [0, 5],
        [1],
        [2],
        [3, 4],
    ]
    with kb.what_if():
        kb.describe(0, dose=None, ward=3)
        assert kb.graph.nodes[0] == {"temporal_kind": "interval", "kind": "pill", "ward": 3}
        assert kb.match("?x.dose = 1") == [{"x": 5}] == kb.fork().match("?x.dose >= 1")
    assert kb.properties(0) == {"dose": 1, "kind": "pill"} and len(kb.match("?x.dose = 1")) == 2
    with pytest.raises(UnknownName, match="did you mean 'dose'"):
        kb.match("?x.dosse = 1")
    with pytest.raises(InvalidInput, match="'when'"):
        kb.describe("new", kind="pill", when=datetime(2026, 4, 1))
    assert "new" not in kb and kb.match("?x.colour = 1") == []


@pytest.mark.parametrize(
    ("arguments", "first", "last"),
    [
        (["2024-02"], datetime(2024, 2, 1), datetime(2024, 3, 1)),
        (["2026-W01"], datetime(2025, 12, 29), datetime(2026, 1, 5)),
        (["2026-12"], datetime(2026, 12, 1), datetime(2027, 1, 1)),
        (["1861", "1865-04-09"], datetime(1861, 1, 1), datetime(1865, 4, 10)),
        (["2026-04-03T09:30", "2026-04"], datetime(2026, 4, 3, 9, 30), datetime(2026, 5, 1)),
    ],
)
def test_periods(arguments, first, last):
    kb, stretch = KnowledgeBase(), period(*arguments)
    kb.relate("x", "equals", stretch)
    assert kb.solve() == {"x": (first, last)} and period(stretch.first, stretch.last) == stretch
    assert kb.distance(start(stretch), end("x")).lower == last - first
    with pytest.raises(InvalidInput):
        period("2027", arguments[0])
