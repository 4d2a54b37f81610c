"""Matches as a frame."""

from datetime import datetime

import pandas as pd
import pytest

from reasoner import InvalidInput, KnowledgeBase, Ranges, end, start
from reasoner.interchange import to_pandas


@pytest.fixture
def kb():
    kb = KnowledgeBase()
    for hour, (name, mg) in enumerate({("dose", 1): 50, ("dose", 2): None}.items()):
        kb.at(start(name), datetime(2026, 4, 3, hour))
        kb.at(end(name), datetime(2026, 4, 3, hour, 5))
        kb.describe(name, kind="dose", mg=mg)
    kb.at("rash", "[2026-04-03T09:00, 2026-04-03T10:00]")
    kb.describe("rash", kind="rash")
    return kb


PATTERN = '?d.kind = "dose", ?r.kind = "rash", ?d before ?r'


def test_each_placeholder_gets_the_properties_and_times_asked_for(kb):
    frame = to_pandas(kb, kb.match(PATTERN), properties={"?d": ["mg", "end"], "r": "start"})
    assert list(frame.columns) == ["d", "d.mg", "d.end", "r", "r.start"]
    assert frame["d"].tolist() == [("dose", 1), ("dose", 2)]
    assert frame["d.mg"].dtype == "Int64" and frame["d.mg"].tolist()[0] == 50
    assert frame["d.mg"][1] is pd.NA
    assert frame["d.end"].dt.strftime("%H:%M").tolist() == ["00:05", "01:05"]
    assert frame["r.start"][0] == Ranges("[2026-04-03T09:00, 2026-04-03T10:00]")


def test_one_list_serves_all_placeholders(kb):
    frame = to_pandas(kb, kb.match(PATTERN), properties=["kind"])
    assert frame.loc[1].to_dict() == {
        "d": ("dose", 2),
        "d.kind": "dose",
        "r": "rash",
        "r.kind": "rash",
    }


def test_no_match_gives_the_columns_that_were_named(kb):
    frame = to_pandas(kb, [], properties={"d": ["mg"]})
    assert frame.empty and list(frame.columns) == ["d", "d.mg"]


@pytest.mark.parametrize(
    ("matches", "properties", "message"),
    [
        ([{"d": "rash"}], {"dose": ["mg"]}, "no placeholder 'dose'"),
        ([{"d": "rash"}], [3], "names of properties"),
        ([{"d": "rash"}, {"r": "rash"}], (), "matches of one pattern"),
        (PATTERN, (), "matches of one pattern"),
        (None, ["mg"], "give a base and its matches"),
    ],
)
def test_what_cannot_be_framed_is_refused(kb, matches, properties, message):
    with pytest.raises(InvalidInput, match=message):
        to_pandas(kb, matches, properties=properties)
