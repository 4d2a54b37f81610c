"""The `calendar` line in scripts, streams and the shell."""

import json

import pytest

from reasoner import InvalidInput, KnowledgeBase, WorkCalendar
from reasoner.cli.session import Session
from reasoner.cli.shell.interactive_mode import InteractiveMode
from reasoner.cli.stream.protocol import Conversation


def run(script, **options):
    lines = []
    assert Session(KnowledgeBase(), lines.append, **options).execute(script), lines
    return lines


def test_dates_and_lengths_are_working_time():
    lines = run("""
        calendar Mon-Fri 09:00-17:00; holidays 2026-04-13  # Easter
        calendar "Mon-Fri 09:00-17:00; holidays 2026-04-13"
        window dig 2026-04-09 2026-04-17T17:00 duration 2d
        either pour.start - dig.end >= 1d or pour before dig
        expect earliest dig.end = 2026-04-10T17:00
        expect earliest dig.end = 2026-04-14T09:00
        expect when dig.start = [2026-04-09, 2026-04-16T09:00]
        expect duration dig = 16h
        expect count duration ?x = 2d = 1
        ? times
    """)
    assert lines[1].endswith("ends [2026-04-10T17:00, 2026-04-17T17:00], slack 4d")


@pytest.mark.parametrize("wrong", ["2026-04-10T16:00", "2d", "5", "none"])
def test_a_wrong_expectation_fails(wrong):
    script = f"calendar\nwindow a 2026-04-09 inf duration 2d\nexpect earliest a.end = {wrong}"
    assert not Session(KnowledgeBase(), [].append).execute(script)


def test_answers_and_events_count_its_days():
    script = "calendar\ninterval a\nwatch_time a.end\nwindow a 0 1w duration 2d\n? solve\n"
    assert run(script)[-1] == "  a at 0s to 2d"
    event, solved = map(json.loads, run(script, json=True))
    assert (event["lower"], event["upper"], solved["result"]) == ("2d", "5d", {"a": ["0s", "2d"]})


def test_it_goes_with_its_hypothesis_and_stays_a_name():
    run("push\ncalendar\npop\nduration a = 1d\nexpect duration a = 24h")
    run("push\ncalendar\ncommit\nduration a = 1d\nexpect duration a = 8h")
    run("calendar before x\ncalendar.end <= 5\nexpect must calendar before x")
    with pytest.raises(InvalidInput, match="has facts"):
        run("a before b\ncalendar")


def test_in_a_stream():
    requests = [
        {"op": "calendar"},
        {"op": "calendar", "calendar": "Mon-Fri 09:00-17:00"},
        {"op": "window", "i": "a", "earliest": 0, "latest": "1w", "duration": "2d", "step": "1d"},
        {"op": "calendar"},
        {"op": "earliest", "p": {"end": "a"}},
        {"op": "times"},
        {"op": "facts"},
    ]
    output = Conversation(KnowledgeBase()).answer(list(enumerate(map(json.dumps, requests))))
    results = [json.loads(line)["result"] for line in "".join(output).splitlines()]
    assert [results[0], *results[3:5]] == [None, "Mon-Fri 09:00-17:00", "2d"]
    assert (results[5]["a"]["slack"], results[6][0]["step"]) == ("3d", "1d")


def test_undo_reaches_the_disk(tmp_path):
    with KnowledgeBase.open(tmp_path / "a.db") as kb:
        shell = InteractiveMode(Session(kb, print))
        for line in "calendar", "duration a = 1d", "undo", "undo":
            shell.execute(line)
    with KnowledgeBase.open(tmp_path / "a.db") as kb:
        assert kb.calendar is None
        InteractiveMode(Session(kb, print)).execute("calendar Mon-Thu")
        assert kb.calendar == WorkCalendar("Mon-Thu")
