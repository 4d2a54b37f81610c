"""Tolerant bases beside tables, files and size; and the conflicts of any base."""

import pytest
from interrupting import run_traced

import reasoner
from reasoner import Inconsistent, InvalidInput, KnowledgeBase, end, start


def with_bad_stays(count, every, **options):
    """Stays of which some end before they start."""
    kb = KnowledgeBase(**options)
    for stay in range(count):
        kb.at(start(stay), 10 * stay)
        kb.at(end(stay), 10 * stay + (5 if stay % every else -5))
    return kb


@pytest.mark.parametrize(("prefer", "side"), [("older", 1), ("newer", 0)])
@pytest.mark.parametrize("every", [1, 7, 900])
def test_each_bad_row_of_a_large_base_loses_one_fact(prefer, side, every):
    kb = with_bad_stays(2000, every, tolerant=True, prefer=prefer)
    assert kb.suspended() == kb.facts[side :: 2 * every]


def test_conflicts_lists_each_bad_row_once_and_ignores_later_changes():
    kb = with_bad_stays(1000, 300)
    conflicts = kb.conflicts()
    kb.remove(300)
    found = sorted(sorted(fact.id for fact in conflict) for conflict in conflicts)
    assert found == [[1, 2], [601, 602], [1201, 1202], [1801, 1802]]


def test_a_change_far_from_any_conflict_does_no_work_on_suspended_facts():
    def work(count):
        kb = with_bad_stays(count, 2, tolerant=True)
        kb.watch_suspended(pytest.fail)
        before = kb.stats

        def change():
            kb.retract(kb.gap(end(1), start(3), min=1))
            kb.retract(3)

        lines, _ = run_traced(change)
        return lines, (kb.stats - before).reconsidered

    assert work(20)[1] == 0  # this one also makes the lazy imports
    assert work(20) == work(2000)


def test_only_the_facts_that_a_retracted_one_justified_are_reconsidered():
    kb = with_bad_stays(1000, 2, tolerant=True)
    assert len(kb.suspended()) == 500
    kb.retract(1)
    assert len(kb.suspended()) == 499
    assert kb.stats.reconsidered == 1


def test_a_fact_is_not_suspended_by_one_that_is_itself_suspended():
    kb = KnowledgeBase(tolerant=True, prefer="newer")
    first, second = kb.at("p", max=1), kb.at("p", min=3)
    assert kb.suspended() == [first]
    kb.at("p", max=2)
    assert kb.suspended() == [second]
    assert kb.why_suspended(first) == []
    assert str(kb.when("p")) == "(-inf, 1]"


def test_a_correction_outranks_a_row_that_is_held_in_columns(tmp_path):
    path = tmp_path / "stays.csv"
    rows = "".join(f"s{row},{10 * row},{10 * row + 5}\n" for row in range(3000))
    path.write_text(f"name,start,end\n{rows}bad,8,2\n")
    with pytest.warns(reasoner.FormatWarning, match="event log of 3001 rows"):
        kb = reasoner.load(path, tolerant=True, prefer="newer")
    assert [fact.variables for fact in kb.suspended()] == [("bad",)]
    assert kb._record.rows_in_columns > 2990
    correction = kb.at(end("s7"), 85)
    assert kb.match("?x finishes s7") == [{"x": "s8"}]
    assert len(kb.suspended()) == 2
    kb.retract(correction)
    assert (kb.count("?x finishes s7"), kb.earliest(end("s7"))) == (0, 75)


def test_a_durable_base_stores_suspended_facts_and_its_reader_is_told(tmp_path):
    path, news = tmp_path / "ward.db", []
    with KnowledgeBase.open(path, tolerant=True) as writer:
        writer.at("p", max=1, name="first")
        with KnowledgeBase.open(path, read_only=True, tolerant=True) as reader:
            reader.watch_suspended(lambda *lists: news.append([[f.id for f in x] for x in lists]))
            writer.at("p", min=3)
            reader.refresh()
            writer.retract("first")
            reader.refresh()
        writer.at("p", max=2)
    assert news == [[[2], []], [[], [2]]]
    with KnowledgeBase.open(path, tolerant=True, prefer="newer") as kb:
        assert [fact.id for fact in kb.suspended()] == [2]
    with KnowledgeBase.open(path) as kb:
        assert (kb.is_consistent(), kb.suspended()) == (False, [])


def test_bad_settings_are_refused():
    with pytest.raises(InvalidInput, match="both strict and tolerant"):
        KnowledgeBase(strict=True, tolerant=True)
    with pytest.raises(InvalidInput, match="'older' or 'newer', not 'new'"):
        KnowledgeBase(tolerant=True, prefer="new")


def test_inconsistent_names_the_ways_on():
    with pytest.raises(Inconsistent, match=r"conflicts\(\).*repair\(\).*tolerant=True"):
        with_bad_stays(2, 2).solve()
