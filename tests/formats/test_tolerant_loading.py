"""Reading contradictory files and tables into tolerant bases, and saving those."""

from pathlib import Path

import networkx as nx
import pandas as pd
import pyarrow as pa
import pytest
from saved_files import in_a_scratch_folder, saved

from reasoner import InvalidInput, Relation, end, load, load_all, read_into, start
from reasoner.interchange import from_arrow, from_networkx, from_pandas, to_networkx, to_pandas

__all__ = ["in_a_scratch_folder"]
pytestmark = pytest.mark.filterwarnings("ignore::reasoner.FormatWarning")

FACTS = ["x before y", "y before z", "z before x"]
COLUMNS = {"a": ["x", "y", "z"], "relation": ["before"] * 3, "b": ["y", "z", "x"]}
LEFT_OUT = [("older", "z before x"), ("newer", "x before y")]
STORY = """<TimeML>
<TEXT>She <EVENT eiid="ei1">rang</EVENT>, <EVENT eiid="ei2">paid</EVENT> and
<EVENT eiid="ei3">left</EVENT>, from <TIMEX3 tid="t1" type="DATE" value="2026-03-09">Monday</TIMEX3>
to <TIMEX3 tid="t2" type="DATE" value="2026-03-10">Tuesday</TIMEX3>.</TEXT>
<TLINK lid="l1" relType="BEFORE" eventInstanceID="ei1" relatedToEventInstance="ei2"/>
<TLINK lid="l2" relType="BEFORE" eventInstanceID="ei2" relatedToEventInstance="ei3"/>
<TLINK lid="l3" relType="BEFORE" eventInstanceID="ei3" relatedToEventInstance="ei1"/>
<TLINK lid="l4" relType="AFTER" timeID="t1" relatedToTime="t2"/>
</TimeML>"""


def texts(facts):
    return list(map(str, facts))


def names(facts):
    return sorted(fact.name for fact in facts)


@pytest.mark.parametrize("suffix", ["tkb", "csv", "xlsx", "jsonl", "db"])
@pytest.mark.parametrize(("prefer", "left_out"), LEFT_OUT)
def test_suspended_facts_are_saved_and_suspended_again(suffix, prefer, left_out):
    path = f"copy.{suffix}"
    load(saved("loop.tkb", "\n".join(FACTS)), tolerant=True, prefer=prefer).save(path)
    options = {"tolerant": True, "prefer": prefer}
    for kb in load(path, **options), *load_all(path, **options):
        assert (texts(kb.facts), texts(kb.suspended())) == (FACTS, [left_out])
    assert not load(path).is_consistent()


@pytest.mark.parametrize(("prefer", "left_out"), LEFT_OUT)
def test_frames_tables_and_graphs(prefer, left_out):
    options = {"tolerant": True, "prefer": prefer}
    graph = nx.DiGraph([(a, b, {"relation": r}) for a, r, b in zip(*COLUMNS.values(), strict=True)])
    first = from_pandas(pd.DataFrame(COLUMNS), **options)
    for kb in (
        first,
        from_arrow(pa.table(COLUMNS), **options),
        from_networkx(graph, **options),
        from_pandas(to_pandas(first), **options),
        from_networkx(to_networkx(first), **options),
    ):
        assert (texts(kb.facts), texts(kb.suspended())) == (FACTS, [left_out])
    assert from_pandas(pd.DataFrame(), **options).tolerant
    assert from_arrow(pa.table({}), **options).tolerant


def test_a_bad_preference_is_refused():
    with pytest.raises(InvalidInput, match="older"):
        load(saved("a.tkb", "x before y"), tolerant=True, prefer="best")


@pytest.mark.parametrize("rows", [10, 6000])
@pytest.mark.parametrize("suffix", ["csv", "db"])
def test_a_row_that_ends_before_it_starts_spoils_no_other(rows, suffix):
    lines = [f"e{i},{10 * i},{10 * i + (-5 if i == 7 else 5)}" for i in range(rows)]
    path = saved("log.csv", "\n".join(["name,start,end", *lines]))
    if suffix == "db":
        load(path, tolerant=True).save(path := "log.db")
    kb = load(path, tolerant=True)
    (wrong,) = kb.suspended()
    assert (wrong.variables, wrong.source) == (("e7",), "log.csv:9")
    assert (kb.earliest(start("e7")), kb.latest(end("e7"))) == (70, None)
    assert kb.relation("e3", "e9") == Relation("before")


def test_owl_time_is_read_against_the_facts_in_force():
    head = "@prefix time: <http://www.w3.org/2006/time#> . @prefix : <http://example.org/> .\n"
    kb = load(saved("loop.tkb", "\n".join(FACTS)), tolerant=True)
    read_into(kb, saved("a.ttl", head + ":p a time:Instant ."))
    read_into(kb, saved("b.ttl", head + ":e time:hasBeginning :p ; time:hasEnd :p ."))
    assert (kb.kind("e"), texts(kb.suspended())) == ("point", ["z before x"])


def test_a_story_that_contradicts_itself_answers():
    kb = load(saved("story.tml", STORY), tolerant=True)
    assert names(kb.suspended()) == ["l3"]
    assert names(kb.why_suspended("l3")) == ["l1", "l2"]
    assert kb.relation("ei1", "ei3") == Relation("before")
    times = kb.solve()
    assert times["ei1"][1] < times["ei2"][0] < times["ei2"][1] < times["ei3"][0]
    kb.save("copy.tml")
    assert Path("copy.tml").read_text() == STORY


@pytest.mark.parametrize(("prefer", "left_out"), [("older", "l3"), ("newer", "l1")])
def test_the_dates_of_a_story_outrank_its_links(prefer, left_out):
    kb = load(saved("story.tml", STORY), dates=True, tolerant=True, prefer=prefer)
    assert names(kb.suspended()) == [left_out, "l4"]
    assert kb.relation("t1", "t2") == Relation("before|meets")
