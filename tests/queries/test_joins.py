"""Random patterns on both joins: against SQLite, against the oracle, and counted in work."""

import json
import sqlite3
from contextlib import closing
from fractions import Fraction
from random import Random

import pytest
from blocks import add_as_block, assert_row
from families import SEEDS
from random_patterns import Question, random_properties
from twin import Twin

from reasoner import InvalidInput, KnowledgeBase, TooLarge, UnknownName, end, limits, start
from reasoner.cli.session import Session
from reasoner.cli.stream.protocol import Conversation
from reasoner.queries.matching import match, solving
from reasoner.queries.matching.columnar import range_index


@pytest.fixture(params=["nested loops", "sort-merge", "columns"])
def join(request, monkeypatch):
    is_nested = request.param == "nested loops"
    monkeypatch.setattr(match, "FEW_ROWS", 10**9 if is_nested else 0)
    monkeypatch.setattr(match, "ROWS_PER_LOOKUP", 10**9)
    if not is_nested:
        monkeypatch.setattr(solving, "WORTH_A_SWEEP", 1)
    monkeypatch.setattr(range_index, "_FAN_OUT", 2)
    monkeypatch.setattr(range_index, "_BATCH", 37)
    return request.param


def exact_rows(random, count, horizon, longest=9):
    for name in range(count):
        first = random.randrange(horizon)
        last = first + random.choice([0, *[random.randint(1, longest)] * 3])
        yield name, first, last, random_properties(random)


def base_of(rows, in_columns):
    kb, rows = KnowledgeBase(), list(rows)
    for some in (rows[: len(rows) // 2], rows[len(rows) // 2 :]):
        add_as_block(kb, some) if in_columns else [assert_row(kb, *row) for row in some]
    return kb


@pytest.mark.parametrize("seed", range(3 * len(SEEDS)))
def test_exact_logs_give_the_answers_of_sqlite(join, seed):
    random = Random(f"{join} {seed}")
    rows = list(exact_rows(random, 14 if join == "nested loops" else 36, 30))
    kb, answered = base_of(rows, join == "columns"), 0
    kb.remove(rows.pop(5)[0])
    kb.at(start(rows[3][0]) if rows[3][1] < rows[3][2] else rows[3][0], min=-1)
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute("CREATE TABLE log (id, s, e, ward, dose)")
        cells = [(*row[:3], row[3].get("ward"), row[3].get("dose")) for row in rows]
        database.executemany("INSERT INTO log VALUES (?, ?, ?, ?, ?)", cells)
        for _ in range(25):
            question = Question(random, random.choice([1, 2, 2, 3]), random.choice([0, 0, 1, 1, 2]))
            expected, certain = sorted(database.execute(question.sql())), random.random() < 0.5
            found = kb.match(question.text, certain=certain)
            assert sorted(question.as_tuples(found)) == expected, question.text
            assert found == sorted(found, key=lambda m: list(m.values()))
            assert kb.count(question.text, not certain) == len(expected)
            assert kb.match(question.text, 3) == found[:3]
            answered += bool(expected)
    assert answered >= 5


def vague_twin(random, in_columns):
    """Exact rows, vague ones and ones known by order, with a disjunction now and then."""
    twin, properties = Twin(random), {}
    exact = list(exact_rows(random, 3, 14, 6))
    add_as_block(twin.kb, exact) if in_columns else [assert_row(twin.kb, *row) for row in exact]
    for name, first, last, properties[name] in exact:
        twin.kinds[name] = "point" if first == last else "interval"
        for side, time in [(None, first)] if first == last else [("start", first), ("end", last)]:
            twin.facts[name, side] = "at", (name, side), [(time, True, time, True)]
    held, twin.kinds = twin.kinds, {}
    for name in range(3, 7):
        twin.declare(name, random.choice(["interval", "interval", "point"]))
        properties[name] = random_properties(random)
        twin.kb.describe(name, **properties[name])
    own = dict(twin.kinds)
    for step in range(9):
        twin.kinds = own | held if step == 8 else own
        fact = twin.tell(
            twin.random_metric(0.1) if random.random() < 0.7 else twin.random_relation()
        )
        if not twin.kb.is_consistent() or random.random() < 0.1:
            twin.retract(fact)
    return twin, properties


@pytest.mark.parametrize("seed", range(5 * len(SEEDS)))
def test_vague_logs_give_the_answers_of_brute_force(join, seed):
    random = Random(f"{join} {seed}")
    twin, properties = vague_twin(random, join == "columns")
    for size, absences in [(2, 0), (2, 0), (1, 1), (1, 2), (2, 1), (3, 0)][seed % 2 :][:5]:
        question = Question(random, size, absences)
        for certain in (True, False):
            found = question.as_tuples(twin.kb.match(question.text, certain=certain))
            expected = question.by_the_oracle(twin, properties, certain)
            assert (set(found), len(found)) == (expected, len(expected)), (question.text, certain)
            assert twin.kb.count(question.text, certain) == len(expected), (question.text, certain)


@pytest.mark.parametrize("seed", range(3 * len(SEEDS)))
def test_a_standing_absence_follows_every_change(join, seed):
    random = Random(f"{join} {seed}")
    twin, properties = vague_twin(random, join == "columns")
    question, told = Question(random, 1, random.choice([1, 1, 2])), set()
    told.update(question.by_the_oracle(twin, properties, True))

    def callback(added, removed):
        assert set(question.as_tuples(removed)) <= told and told.isdisjoint(
            question.as_tuples(added)
        )
        told.symmetric_difference_update(question.as_tuples(added + removed))

    twin.kb.watch_match(question.text, callback)
    for _ in range(16):
        name, own = random.randrange(3, 7), [f for f in twin.facts if not isinstance(f, tuple)]
        match random.randrange(6):
            case 0 if own:
                twin.retract(random.choice(own))
            case 1:
                properties[name] = random_properties(random)
                twin.kb.describe(name, **dict.fromkeys(["ward", "dose"]) | properties[name])
            case 2:
                for fact in [fact for fact in own if name in fact.variables]:
                    del twin.facts[fact]
                twin.kb.remove(name)
                twin.declare(name, twin.kinds[name])
                properties[name] = {}
            case _:
                fact = twin.tell(twin.random_metric(0.1))
                if not twin.kb.is_consistent():
                    assert not told
                    twin.retract(fact)
        assert told == question.by_the_oracle(twin, properties, True), question.text


def work_of(kb, action):
    before = kb.stats
    result = action()
    work = kb.stats - before
    return work.rows_examined + work.bounds_visited, result


@pytest.mark.parametrize("shape", ["short", "long"])
@pytest.mark.parametrize("seed", range(len(SEEDS)))
def test_no_pattern_costs_much_more_than_its_rows_and_its_answer(shape, seed):
    """In the long shape nearly all rows overlap, so that most candidates by time are none."""

    def log(n):
        random = Random(seed)
        rows = list(exact_rows(random, n, 3 * n, 9 if shape == "short" else 6 * n))
        for row in rows:
            row[3]["ward"] = random.randrange(n // 10)
        return base_of(rows, True)

    random, bases, tried = Random(f"{shape} {seed}"), {n: log(n) for n in (150, 1200)}, 0
    for _ in range(60):
        question = Question(random, *random.choice([(2, 0), (2, 0), (1, 1), (3, 0)]))
        small, answer = work_of(bases[150], lambda q=question: bases[150].count(q.text))
        if answer < 3 * 150:
            large, larger_answer = work_of(
                bases[1200], lambda q=question: bases[1200].count(q.text)
            )
            assert large / (1200 + larger_answer) < 3 * max(16, small / (150 + answer)), (
                question.text
            )
            tried += 1
    assert tried > 20


def test_rows_that_are_known_only_by_order_do_not_all_meet_in_the_witness():
    def work(n):
        kb = KnowledgeBase()
        kb.add_all(((k, "a"), "during", (k, "b")) for k in range(n))
        cost, found = work_of(kb, lambda: kb.count("?x intersects ?y"))
        assert found == 2 * n
        return cost / n

    assert work(2000) < 2 * work(200)


@pytest.mark.parametrize("pattern", ["?x before ?y", "?x.end < ?y.start", "?y.end > ?x.end"])
@pytest.mark.parametrize("certain", [True, False])
def test_a_chain_with_no_times_takes_no_search_for_each_pair(pattern, certain):
    kb = KnowledgeBase()
    kb.add_all((link, "before", link + 1) for link in range(399))
    with kb.profile() as steps:
        assert kb.count(pattern, certain) == 400 * 399 // 2
    assert sum(step.runs for step in steps) < 400 * 399 // 10


def test_a_join_on_exact_rows_materialises_none():
    kb = base_of(exact_rows(Random(0), 500, 900), True)
    assert kb.match("?x.ward = ?y.ward, ?x intersects ?y, not exists (?z during ?x)")
    assert kb.find("during", (100, 200)) == [m["x"] for m in kb.match("?x during period(100, 200)")]
    assert not kb._record.variables and kb.stats.bounds_visited == 0


@pytest.mark.parametrize("unit", [Fraction(1, 3), 10**30])
def test_times_of_any_size_and_steps_are_exact(join, unit):
    kb = base_of([(k, 10 * k, 10 * k, {}) for k in range(1, 4)], join == "columns")
    for k in range(4, 7):
        kb.at(k, 10 * k + unit)
    assert kb.match([("?x", "?y", unit, unit + 20), "?x <= 30"]) == [
        {"x": x, "y": y}
        for x in (1, 2, 3)
        for y in range(x + 1, 7)
        if unit <= 10 * (y - x) + unit * (y > 3) <= unit + 20
    ]
    assert kb.count("?y - ?x in [0, 100] step 20") == 2


def dose_and_check(check):
    kb = KnowledgeBase()
    kb.describe("d", kind="dose"), kb.at(end("d"), 10)
    kb.describe("c", kind="check"), kb.at(start("c"), check)
    return kb


UNCHECKED = '?d.kind = "dose", not exists (?c.kind = "check", ?c.start - ?d.end in [0, 24])'


@pytest.mark.parametrize(
    ("check", "counts"), [("[12, 30]", (0, 0)), ("[30, 40]", (0, 1)), ("(34, 40]", (1, 1))]
)
def test_a_dose_with_no_check(join, check, counts):
    kb = dose_and_check(check)
    assert (kb.count(UNCHECKED), kb.count(UNCHECKED, certain=False)) == counts


def test_one_of_two_vague_checks_must_fall_within_the_day(join):
    kb = dose_and_check("[0, 30]")
    kb.describe("c2", kind="check"), kb.gap(start("c"), start("c2"), 20)
    assert kb.count(UNCHECKED, certain=False) == 0
    kb.retract(kb.facts[-1])
    assert kb.match(UNCHECKED, certain=False) == [{"d": "d"}]


def test_a_new_check_costs_a_standing_absence_only_its_own_patient():
    def work(n):
        kb, told = KnowledgeBase(), []
        for k in range(n):
            assert_row(kb, k, 10 * k, 10 * k + 1, {"kind": "dose", "patient": k})
        patterns = UNCHECKED.replace("(?c", "(?c.patient = ?d.patient, ?c")
        kb.watch_match(patterns, lambda added, removed: told.extend(removed))

        def check(k):
            with kb.transaction():
                assert_row(kb, ("c", k), 10 * k + 5, 10 * k + 6, {"kind": "check", "patient": k})

        check(0)
        cost, _ = work_of(kb, lambda: [check(k) for k in range(1, 9)])
        assert told == [{"d": k} for k in range(9)]
        return cost

    assert 0 < work(3000) < 2 * work(300)


def test_a_count_has_no_limit(join, monkeypatch):
    monkeypatch.setattr(limits, "MATCHES", 100)
    kb = base_of([(k, k, k, {}) for k in range(30)], join == "columns")
    assert kb.count("?x before ?y") == 435
    with pytest.raises(TooLarge, match="count"):
        kb.match("?x before ?y")


@pytest.mark.parametrize(
    ("patterns", "error", "words"),
    [
        ("?x before d, not exists (?y before ?x", InvalidInput, r"`\)`"),
        ("not exists (?x before d, not exists (?y before ?x))", InvalidInput, "within another"),
        ("?x before d, not exists (?y.kinf = 1)", UnknownName, "did you mean 'kind'"),
    ],
)
def test_a_bad_absence_is_refused(patterns, error, words):
    with pytest.raises(error, match=words):
        dose_and_check("5").match(patterns)


def test_a_query_may_be_an_absence_alone(join):
    kb = base_of([("a", 0, 5, {}), ("b", 6, 9, {})], join == "columns")
    assert kb.match("not exists (?x overlaps ?y)") == [{}]
    assert kb.match("not exists (?x before ?y)") == [] and kb.count("not exists (?x after b)") == 1


def test_scripts_and_streams_count_and_ask_for_absences():
    kb, lines = dose_and_check("[12, 30]"), []
    script = f"count before not\n? count possible {UNCHECKED}\n"
    script += f"expect count count before ?x = 1\n? match {UNCHECKED}"
    assert Session(kb, lines.append, csv=True).execute(script)
    assert lines == [f"count possible {UNCHECKED} = 0", "d"]
    request = json.dumps(
        {"op": "count", "patterns": "?x before ?y, not exists (?y before ?z)", "certain": False}
    )
    reply = json.loads("".join(Conversation(kb).answer([(1, request)])))
    assert reply["result"] == kb.count("?x before ?y, not exists (?y before ?z)", False)


def test_a_profile_shows_the_order_and_the_indexes():
    kb = base_of(exact_rows(Random(0), 300, 900), True)
    with kb.profile() as steps:
        kb.match("?x.ward = ?y.ward, ?y.dose = 2, ?x intersects ?y, not exists (?z.dose > ?x.dose)")
    (step,) = (step for step in steps if step.method == "join")
    doses = len(kb.match("?y.dose = 2"))
    assert step.variables == 300 and step.plan.split("\n") == [
        "sort-merge join:",
        f"?y from a scan of {doses} rows",
        "?x from an index on ward, time of 300 rows",
        "no ?z from an index on dose of 300 rows",
    ]
    assert "  | ?x from an index" in str(steps)
