"""Programs, scripts, files and pickles of commits 6140940 and fd3c677 keep working."""

import json
import pickle
from pathlib import Path

import pytest
import released
from stored_facts import SAMPLES, contents

import reasoner
from reasoner import start

FIXTURES = Path(__file__).parent / "fixtures"


@pytest.fixture(params=["release-1", "release-2"])
def folder(request):
    return FIXTURES / request.param


@pytest.fixture
def surface(folder):
    return json.loads((folder / "surface.json").read_text(encoding="utf-8"))


def test_every_public_name_takes_the_calls_that_it_took(surface):
    now = released.signatures()
    assert surface["signatures"].keys() - now.keys() == set()
    for name, old in surface["signatures"].items():
        if old is not None:
            kept = [parameter for parameter in now[name] if parameter in old]
            added = [parameter for parameter in now[name] if parameter not in old]
            by_position = [parameter for parameter in old if parameter[1] != "KEYWORD_ONLY"]
            assert kept == old and now[name][: len(by_position)] == by_position, name
            assert all(default is not None for _, _, default in added), name


def test_every_command_takes_the_flags_that_it_took(surface):
    now = released.flags()
    for command, options in surface["flags"].items():
        assert [option for option in options if option not in now[command]] == [], command


@pytest.mark.parametrize("command", ["run -", "run --json -", "shell", "stream"])
def test_scripts_and_streams_get_the_same_answers(command, surface):
    assert len(surface["transcripts"][command]) > 8
    # With disjunctions, "too tight by that much" could be untrue, and now says "at least".
    then, now = (
        [line.replace("by at least that", "by that") for line in transcripts[command]]
        for transcripts in (surface["transcripts"], released.transcripts())
    )
    assert now == then


@pytest.mark.parametrize("suffix", released.SUFFIXES)
@pytest.mark.parametrize("name", SAMPLES)
def test_files_open_whole(name, suffix, folder):
    def without_sources(kb):
        variables, facts = contents(kb, ids=False)
        return variables, [fact[:4] + fact[5:] for fact in facts]

    loaded, original = reasoner.load(folder / f"{name}.{suffix}"), released.sample(name)
    assert without_sources(loaded) == without_sources(original)
    for ours, theirs in zip(loaded.facts, original.facts, strict=True):
        assert theirs.source in (None, ours.source)


def test_pickled_bases_open_whole(folder):
    bases = pickle.loads((folder / "bases.pickle").read_bytes())
    for name in SAMPLES:
        assert contents(bases[name]) == contents(released.sample(name))
        assert bases[name].is_consistent() == released.sample(name).is_consistent()


@pytest.mark.parametrize("source", ["then", "now"])
def test_pickled_values_open_whole(source, folder):
    now = released.values()
    stored = (folder / "values.pickle").read_bytes() if source == "then" else pickle.dumps(now)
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


def test_pickled_choices_resources_and_periods_open_whole():
    then = pickle.loads((FIXTURES / "release-2" / "compounds.pickle").read_bytes())
    now = released.compound_facts()
    assert list(map(str, then)) == list(map(str, now))
    assert [fact._constraint.shape() for fact in then] == [fact._constraint.shape() for fact in now]
