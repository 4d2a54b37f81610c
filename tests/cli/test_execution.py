"""Control and dispatch in scripts, the shell, the stream and `reasoner check`."""

import json
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from click.testing import CliRunner
from test_shell import typed
from test_stream import ask, results, talk

from reasoner import KnowledgeBase, StorageError, check_files, end, load, start
from reasoner.cli.main import main
from reasoner.cli.stream.protocol import Conversation

DRIVE = """\
drive: contingent arrive - leave in [5, 20]
ready: leave >= 0
due: arrive <= 22
kerb: unload - arrive in [0, 2]
"""


def run(script, *options):
    return CliRunner().invoke(main, ["run", *options, "-"], input=script, catch_exceptions=False)


@pytest.fixture
def file(tmp_path):
    (tmp_path / "drive.tkb").write_text(DRIVE)
    return tmp_path / "drive.tkb"


def record(point, time):
    return ask("dispatcher.record", point=point, time=time)


# Scripts and the shell


@pytest.mark.parametrize(
    ("true", "false"),
    [
        ("controllable", "not controllable"),
        ("not strongly controllable", "controllable strong = true"),
        ("why uncontrollable = {}", "why uncontrollable strong = {}"),
        ("next = leave at 1", "next = leave at 2"),
        ("next = leave at 1", "next = leave, unload at 1"),
        ("not done", "next = none"),
        ("window leave = [1, 2]", "window unload = [1, 2]"),
        ("deadline = 2", "deadline = none"),
        ("now = 1", "done"),
        ("recorded = 0", "recorded = 1"),
        ("breaks leave at 2 = {}", "breaks leave at 3 = {}"),
        ("breaks until 3 = drive, due", "breaks until 2 = drive, due"),
    ],
)
def test_expectations(true, false):
    script = f"{DRIVE}dispatch from 1\nexpect {true}\nexpect {false}\nexpect now = 1"
    lines = run(script, "--json").stdout.splitlines()
    assert [json.loads(line)["ok"] for line in lines] == [True, False, True]


@pytest.mark.parametrize(
    "word", ["dispatch", "record", "advance", "next", "uncontrollable", "strong", "until", "at"]
)
def test_the_new_words_are_still_names(word):
    script = f"""{word} before x\n{word} b 5\n{word}.start = 3\n{word}.end >= 4
        expect why {word} before x = 1
        dispatch
        expect breaks {word}.start at 3 = {{}}
        record {word}.start at 3
        expect next = {word}.end at 4"""
    assert run(script).output == "3 expectations held\n"


@pytest.mark.parametrize(
    ("lines", "status", "message"),
    [
        ("? next", 2, ":5: nothing is being dispatched; begin with `dispatch`"),
        ("record leave 3", 2, "write `record P at TIME`"),
        ("advance 3", 2, "write `advance to TIME`"),
        ("r1: dispatch", 2, "only a fact can have a name"),
        ("dispatch\nrecord leve at 1", 2, "did you mean 'leave'"),
        ("dispatch\nrecord leave at 3", 1, "to go on, retract or widen"),
        ("arrive <= 10\ndispatch", 1, "The world may make arrive - leave as long as 20"),
    ],
)
def test_errors(lines, status, message):
    done = run(DRIVE + lines)
    assert done.exit_code == status and message in done.stderr


def test_hypotheses_cover_what_is_recorded():
    script = """dispatch\npush\nrecord leave at 1\ncommit\npush\nrecord arrive at 9\npush
        record unload at 9\ncommit\nexpect done\npop\nexpect recorded = 1\nexpect now = 1"""
    assert run(DRIVE + script).output == "3 expectations held\n"


def test_dates_on_a_calendar():
    script = """calendar Mon-Fri 09:00-17:00
        contingent duration dig in [1d, 2d]\nduration pour = 4h\ndig meets pour
        dig.start >= 2026-04-10T09:00
        dispatch
        record dig.start at 2026-04-10T09:00
        expect deadline = 2026-04-13T17:00
        record dig.end at 2026-04-13T15:00
        record pour.start at 2026-04-13T15:00
        expect next = pour.end at 2026-04-14T11:00"""
    assert run(script).output == "2 expectations held\n"


def test_loading_a_script_leaves_its_execution_out(file):
    file.write_text(f"{DRIVE}dispatch\nrecord leave at 1\nadvance to 2")
    assert len(load(file).facts) == 4


def test_undo_takes_back_a_record():
    lines = "dispatch\nrecord leave at 1\nundo\npush\nrecord leave at 2\nundo\nundo\n? window leave"
    screen = typed(DRIVE + lines)
    assert "undone: record leave at 1" in screen and "window leave = [0, 2]" in screen
    assert "now = 0" in typed(f"{DRIVE}dispatch\nrecord leave at 1\npush\nundo\nundo\n? now")


# The stream


def test_steps_and_hypotheses_are_all_or_none(file):
    now, leave = ask("dispatcher.now"), record("leave", 1)
    answers = results(
        ask("dispatcher"),
        *(ask("what_if", steps=[leave]), now),
        *(ask("transaction", steps=[leave, record("arrive", 2)]), now),
        *(ask("begin"), leave, ask("rollback"), now),
        *(ask("begin"), leave, ask("commit"), now),
        kb=load(file),
    )
    assert [answers[index] for index in (2, 3, 4, 8, 12)] == [0, "Inconsistent", 0, 0, 1]


def test_lines_that_are_answered_again_find_the_dispatcher_as_it_was(file, monkeypatch):
    @contextmanager
    def failing(self):
        yield
        raise StorageError("the disk is full")

    conversation = Conversation(load(file))
    list(conversation.answer([(1, json.dumps(ask("dispatcher")))]))
    monkeypatch.setattr(KnowledgeBase, "group_commits", failing)
    lines = enumerate(map(json.dumps, [ask("dispatcher.now"), record("leave", 1)]))
    first = "".join(conversation.answer(list(lines))).splitlines()[0]
    assert json.loads(first)["result"] == 0


def test_errors_say_how_to_go_on(file):
    requests = ask("next"), ask("dispatcher.next"), ask("dispatcher"), record("leave", 3)
    errors = [reply.get("error") for reply in talk(*requests, kb=load(file))]
    assert "did you mean 'dispatcher.next'" in errors[0]["message"]
    assert "begin with the op 'dispatcher'" in errors[1]["message"]
    assert errors[3]["hint"].startswith("to go on, retract")


@pytest.mark.skipif(not shutil.which("perl"), reason="the client is in Perl")
@pytest.mark.parametrize(
    ("drive", "given_up"), [(5, []), (20, []), (40, ["drive", "due"])], ids=str
)
def test_an_executive_in_another_language(tmp_path, drive, given_up):
    kb = KnowledgeBase()
    kb.contingent(start("drive"), end("drive"), min=5, max=20, name="drive")
    kb.contingent(start("unload"), end("unload"), min=2, max=4)
    kb.gap(end("drive"), start("unload"), min=0, max=6)
    kb.at(start("unload"), min=15)
    kb.at(end("unload"), max=30, name="due")
    kb.save(tmp_path / "plan.jsonl")
    world = json.dumps({"drive": drive, "unload": 3})
    client = ["perl", Path(__file__).with_name("executive.pl"), tmp_path / "plan.jsonl", world]
    command = [*client, sys.executable, "-m", "reasoner", "stream"]
    report = json.loads(subprocess.run(command, capture_output=True, timeout=60, check=True).stdout)
    unloading = max(
        15, 4 + drive
    )  # it leaves at 4, so that a short drive stands for no more than 6
    assert [event["time"] for event in report["times"]] == [4, 4 + drive, unloading, unloading + 3]
    assert report["given_up"] == given_up


# `reasoner check`


@pytest.mark.parametrize(
    ("line", "options", "status", "shown"),
    [
        ("arrive <= 10", [], 0, "--controllable says whether"),
        ("arrive <= 10", ["--controllable"], 1, "drive.tkb: not controllable\n"),
        ("arrive <= 10", ["--controllable", "--explain"], 1, "as long as 20"),
        ("arrive <= 10", ["--controllable", "--json"], 1, 'true, "controllable": false'),
        ("arrive <= 10", ["--controllable", "--explain", "--csv"], 1, "ready: leave in"),
        ("arrive <= 1", ["--controllable"], 1, "drive.tkb: inconsistent\n"),
        ("", ["--controllable"], 0, "drive.tkb: controllable\n"),
        ("", ["--strong"], 1, "drive.tkb: not strongly controllable\n"),
        ("leave in 0 | 2", ["--controllable"], 2, "`flexible` gives"),
    ],
)
def test_check(file, line, options, status, shown):
    file.write_text(DRIVE + line)
    done = CliRunner().invoke(main, ["check", str(file), *options])
    assert done.exit_code == status and shown in done.output


def test_check_files(file):
    asked = {}, {"controllable": True}, {"strong": True}
    assert [check_files(file, **each)[0].controllable for each in asked] == [None, True, False]
