"""Programs, scripts, files and pickles of commit 6140940 keep working."""

import json
import pickle
from pathlib import Path

import pytest
import released
from stored_facts import SAMPLES, contents

import reasoner
from reasoner import start

FOLDER = Path(__file__).parent / "fixtures" / "release-1"
THEN = json.loads((FOLDER / "surface.json").read_text(encoding="utf-8"))


def test_every_public_name_takes_the_calls_that_it_took():
    now = released.signatures()
    assert THEN["signatures"].keys() - now.keys() == set()
    for name, old in THEN["signatures"].items():
        if old is not None:
            kept = [parameter for parameter in now[name] if parameter in old]
            added = [parameter for parameter in now[name] if parameter not in old]
            by_position = [parameter for parameter in old if parameter[1] != "KEYWORD_ONLY"]
            assert kept == old and now[name][: len(by_position)] == by_position, name
            assert all(default is not None for _, _, default in added), name


def test_every_command_takes_the_flags_that_it_took():
    now = released.flags()
    for command, options in THEN["flags"].items():
        assert [option for option in options if option not in now[command]] == [], command


@pytest.mark.parametrize("command", THEN["transcripts"])
def test_scripts_and_streams_get_the_same_answers(command):
    assert len(THEN["transcripts"][command]) > 8
    # With disjunctions, "too tight by that much" could be untrue, and now says "at least".
    now = [line.replace("by at least that", "by that") for line in released.transcripts()[command]]
    assert now == THEN["transcripts"][command]


@pytest.mark.parametrize("suffix", released.SUFFIXES)
@pytest.mark.parametrize("name", SAMPLES)
def test_files_open_whole(name, suffix):
    def without_sources(kb):
        variables, facts = contents(kb, ids=False)
        return variables, [fact[:4] + fact[5:] for fact in facts]

    loaded, original = reasoner.load(FOLDER / f"{name}.{suffix}"), released.sample(name)
    assert without_sources(loaded) == without_sources(original)
    for ours, theirs in zip(loaded.facts, original.facts, strict=True):
        assert theirs.source in (None, ours.source)


def test_pickled_bases_open_whole():
    bases = pickle.loads((FOLDER / "bases.pickle").read_bytes())
    for name in SAMPLES:
        assert contents(bases[name]) == contents(released.sample(name))
        assert bases[name].is_consistent() == released.sample(name).is_consistent()


@pytest.mark.parametrize("source", ["then", "now"])
def test_pickled_values_open_whole(source):
    now = released.values()
    stored = (FOLDER / "values.pickle").read_bytes() if source == "then" else pickle.dumps(now)
    then = pickle.loads(stored)
    for key in ("network", "ranges", "relation", "endpoint"):
        assert then[key] == now[key]
    for key in ("fact", "why", "bound", "error"):
        assert type(then[key]) is type(now[key]) and str(then[key]) == str(now[key])
    for key in ("id", "op", "arguments", "variables", "name", "source", "weight"):
        assert getattr(then["fact"], key) == getattr(now["fact"], key)
    assert then["why"].counterexample == now["why"].counterexample and not then["why"].forced
    assert (
        str(then["verdict"].conflict) == str(then["error"].conflict) == str(now["error"].conflict)
    )
    assert then["network"][start("load"), "bell"] == {"before"}
    assert then["stn"].get_stn_model("y") == 3
