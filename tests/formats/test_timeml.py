# ruff: noqa: E501 - markup reads best unbroken
"""TimeML with its dates and words, and TimeML out."""

import re
from itertools import product
from pathlib import Path

import pytest
from click.testing import CliRunner
from saved_files import facts, in_a_scratch_folder, loaded, noted, saved
from shared_data import DATA, expected, needs_data

from reasoner import InvalidInput, KnowledgeBase, check_files, load
from reasoner.cli.main import main
from reasoner.formats import files

__all__ = ["in_a_scratch_folder"]

STORY = """<?xml version="1.0" encoding="{}"?>
<TimeML>
<TEXT>On <TIMEX3 tid="t1" type="DATE" value="2026-03-09">Monday
  the 9th</TIMEX3> the café &amp; bar <EVENT eid="e1" class="OCCURRENCE">opened</EVENT>, as
<TIMEX3 tid='t2' type="DATE" value="2026-03-02">last week</TIMEX3> it <EVENT eid="e2">said</EVENT>.</TEXT>
<MAKEINSTANCE eiid="ei1" eventID="e1" tense="PAST"/><MAKEINSTANCE eiid="ei2" eventID="e2"/>
<TLINK lid="l1" relType="IS_INCLUDED" eventInstanceID="ei1" relatedToTime="t1" note="a > b"/>
  <TLINK lid="l2" relType="BEFORE" timeID="t1" relatedToTime="t2"></TLINK>
<TLINK lid="l3" relType="VAGUE" eventInstanceID="ei1" relatedToEventInstance="ei2"/>
<SLINK lid="l4" relType="MODAL" eventInstanceID="ei2" subordinatedEventInstance="ei1"/>
</TimeML>
"""
PLAIN = STORY.format("UTF-8")
L2 = '  <TLINK lid="l2" relType="BEFORE" timeID="t1" relatedToTime="t2"></TLINK>\n'


def test_words_become_labels():
    kb = loaded(PLAIN, "a.tml")
    assert kb.properties("ei1") == {"label": "opened", "class": "OCCURRENCE", "tense": "PAST"}
    assert kb.properties("t1") == {"label": "Monday the 9th", "value": "2026-03-09"}


def test_dates_are_read_when_asked_for_and_noted_when_they_matter():
    assert loaded(PLAIN, "a.tml").is_consistent()
    assert not load("a.tml", dates=True).is_consistent()
    (verdict,), notes = noted(lambda: check_files("a.tml"))
    assert verdict.consistent and "--dates" in notes
    assert noted(lambda: check_files(saved("b.tml", PLAIN.replace(L2, ""))))[1] == ""
    assert CliRunner().invoke(main, ["check", "--dates", "a.tml"]).exit_code == 1


@pytest.mark.parametrize(
    ("attributes", "period"),
    [
        ('type="DATE" value="2026-W14"', "2026-W14"),
        ('type="TIME" value="2026-04-03T09"', "2026-04-03T09:00, 2026-04-03T10:00"),
        (
            'type="TIME" value="2026-04-03T09:30:05+02:00"',
            "2026-04-03T07:30:05Z, 2026-04-03T07:30:06Z",
        ),
        ('type="DATE" value="2026" mod="APPROX"', None),
        ('type="SET" value="2026-04"', None),
        ('type="DATE" value="2026-Q1"', None),
        ('type="DATE" value="2026-02-30"', None),
    ],
)
def test_values(attributes, period):
    kb = loaded(f'<TimeML><TIMEX3 tid="t" {attributes}/></TimeML>', "a.tml", dates=True)
    assert facts(kb) == [f"t within period({period}) weight inf"] * bool(period)


@pytest.mark.parametrize(
    ("label", "holds"),
    [
        ("CONTAINS", lambda s, e: s < 2 and e > 5),
        ("OVERLAP", lambda s, e: s < 5 and e > 2),
        ("BEGINS-ON", lambda s, e: 2 <= s <= 5),
        ("ENDS-ON", lambda s, e: 2 <= e <= 5),
        ("BEFORE-OR-OVERLAP", lambda s, e: s < 5),
        ("OVERLAP-OR-AFTER", lambda s, e: e > 2),
    ],
)
def test_clinical_labels_by_their_endpoints(label, holds):
    text = f'<TimeML><EVENT eid="a"/><TIMEX3 tid="b"/><TLINK from="a" to="b" relType="{label}"/></TimeML>'
    kb, notes = noted(lambda: load(saved("a.tml", text)))
    assert notes == ""
    kb.window("b", 2, 5, duration=3)
    for s, e in ((s, e) for s, e in product(range(8), repeat=2) if s < e):
        with kb.what_if():
            kb.window("a", s, e, duration=e - s)
            assert kb.is_consistent() == holds(s, e), (s, e)


@pytest.mark.parametrize(
    ("declared", "encoding", "newline"),
    [
        ("UTF-8", "utf-8", "\n"),
        ("UTF-8", "utf-8-sig", "\r\n"),
        ("UTF-16", "utf-16", "\r\n"),
        ("ISO-8859-1", "latin-1", "\n"),
    ],
)
def test_only_links_change(declared, encoding, newline):
    def as_saved(text):
        return text.replace("\n", newline).encode(encoding)

    Path("a.tml").write_bytes(as_saved(story := STORY.format(declared)))
    kb = load("a.tml", dates=True)
    kb.save("same.tml")
    assert Path("same.tml").read_bytes() == as_saved(story)
    kb.retract("l2")
    kb.relate("t2", "contains", "ei2")
    kb.save("b.tml")
    new = '<TLINK lid="l5" relType="INCLUDES" timeID="t2" relatedToEventInstance="ei2"/>\n</TimeML>'
    assert Path("b.tml").read_bytes() == as_saved(story.replace(L2, "").replace("</TimeML>", new))


def test_a_document_is_repaired_and_closed_by_convert():
    command = ["convert", saved("a.tml", PLAIN), "b.tml", "--dates", "--repair", "--close"]
    assert "left out `l2: t1 before t2`" in CliRunner().invoke(main, command).stderr
    assert facts(load("b.tml")) == ["l1: ei1 during t1", "l5: t1 after t2", "l6: t2 before ei1"]


def test_a_document_comes_back_through_another_format():
    loaded(PLAIN, "a.tml").save("a.csv")
    files.save(load("a.csv"), "b.tml", original="a.tml")
    assert Path("b.tml").read_text(encoding="utf-8") == PLAIN
    assert "just the labels" in noted(lambda: load("a.csv").save("c.tml"))[1]
    bare, full = load("c.tml"), load("a.tml")
    assert facts(bare) == facts(full)
    assert all(bare.properties(name) == full.properties(name) for name in full.variables)


@pytest.mark.parametrize(
    "assertion",
    [
        lambda kb: kb.relate("t1", "overlaps", "t2"),
        lambda kb: kb.relate("t1", "before", "stranger"),
        lambda kb: kb.duration("t1", 3),
    ],
)
def test_a_fact_that_does_not_fit_is_refused_by_name(assertion):
    kb = loaded(PLAIN, "a.tml")
    fact = assertion(kb)
    with pytest.raises(InvalidInput, match=re.escape(f"cannot hold `{fact}`")):
        kb.save("a.tml")
    assert Path("a.tml").read_text(encoding="utf-8") == PLAIN


@pytest.mark.filterwarnings("ignore::reasoner.FormatWarning")
def test_words_stay_text():
    kb = KnowledgeBase()
    kb.relate('a"<&', "before", "b")
    kb.describe("b", label="</TEXT> & <TLINK/>")
    kb.save("a.tml")
    assert facts(load("a.tml")) == [f"l1: {kb.facts[0]}"]
    assert load("a.tml").properties("b") == kb.properties("b")


@needs_data
def test_timebank_with_its_dates():
    rows = [row for row in expected("timebank") if row["consistent"] == "true"]
    verdicts = check_files([DATA / "timebank" / row["file"] for row in rows], dates=True)
    assert [v.consistent for v in verdicts] == [r["consistent_with_dates"] == "true" for r in rows]
    assert sum(not verdict.consistent for verdict in verdicts) == 10
