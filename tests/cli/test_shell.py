"""`reasoner shell`, over a pipe and at a prompt."""

import random
import re
from pathlib import Path

import pytest
from click.testing import CliRunner
from prompt_toolkit.application import create_app_session
from prompt_toolkit.completion import CompleteEvent
from prompt_toolkit.document import Document
from prompt_toolkit.history import InMemoryHistory
from prompt_toolkit.input import create_pipe_input
from prompt_toolkit.output import DummyOutput

import reasoner
from reasoner import KnowledgeBase
from reasoner.cli.main import main
from reasoner.cli.session import QUERY_WORDS, STATEMENT_WORDS
from reasoner.cli.shell import interactive_mode
from reasoner.cli.shell import prompt as shell_prompt
from reasoner.cli.shell.command import Shell
from reasoner.cli.shell.help import EXAMPLES, TOPICS, help_text

PAGE = Path(__file__).parents[2] / "docs" / "shell.md"


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("REASONER_HISTORY", str(tmp_path / "state" / "history"))


def piped(text, *options):
    run = CliRunner().invoke(main, ["shell", *options], input=text, catch_exceptions=False)
    return run.exit_code, run.stdout, run.stderr


def typed(text, kb=None):
    """All that appears on the screen for these lines at a prompt."""
    with CliRunner().isolation() as (_, _, screen):
        shell = Shell(KnowledgeBase() if kb is None else kb, is_interactive=True)
        shell.run((None, line) for line in text.splitlines())
        return screen.getvalue().decode()


@pytest.fixture
def type_keys(monkeypatch):
    monkeypatch.setattr(shell_prompt, "create_output", lambda **options: DummyOutput())

    def entered(keys):
        with create_pipe_input() as keyboard, create_app_session(keyboard, DummyOutput()):
            keyboard.send_text(keys + "\x04")
            return list(shell_prompt.typed_lines(KnowledgeBase()))

    return entered


def test_the_example_in_the_docs_is_true():
    (example,) = re.findall(r"```text\n(reasoner> .*?)```", PAGE.read_text("utf-8"), re.S)
    prompted = re.compile(r"^reasoner\S*> (.*\n)", re.M)
    assert typed("".join(prompted.findall(example))) == prompted.sub("", example)


def test_errors_name_their_line_and_do_not_end_it():
    status, out, err = piped(b"a befor b\n\n:lod x\ncaf\xe9 m b\n:save\na meets b\n? relation a b")
    assert (status, out) == (2, "relation a b = meets\n")
    assert re.findall(r"^error: line (\d)", err, re.M) == ["1", "3", "4", "5"]
    assert "did you mean ':load'" in err


def test_a_failed_expectation_sets_the_status():
    status, _, err = piped("a meets b\nexpect inconsistent\nexpect consistent")
    assert (status, err.count("expected")) == (1, 1)


def test_commands_do_not_take_names_from_facts():
    status, out, _ = piped("load meets save\nhelp meets quit\nexpect facts = 2\nQuit\n? facts")
    assert (status, out) == (0, "")


def test_a_durable_base_keeps_all_but_an_open_push():
    assert "undone" in piped("a meets b\npush\nb meets c", "--db", "plan.db")[2]
    assert piped("expect facts = 1", "--db", "plan.db", "--read-only") == (0, "", "")


def test_save_and_load():
    assert piped('a meets b\n:save "my plan.jsonl"') == (0, "", "")
    Path("bad.jsonl").write_text('{"op": "point", "name": "p"}\nslip')
    _, out, err = piped(":load bad.jsonl\n:load my plan.jsonl\n? variables")
    assert err.startswith("error: bad.jsonl:2: ")
    assert out.split() == ["variables:", "interval", "a", "interval", "b"]


def test_the_examples_in_the_help_run():
    assert piped("\n".join([*EXAMPLES.values(), "expect consistent"])) == (0, "", "")


@pytest.mark.parametrize("word", sorted({*STATEMENT_WORDS, *QUERY_WORDS, "load"} - set(TOPICS)))
def test_every_keyword_has_help(word):
    assert word in help_text(word)


def test_help_lists_its_topics_and_suggests_one():
    _, out, err = piped("help\nhelp querys")
    assert all(topic in out for topic in TOPICS)
    assert "did you mean 'queries'" in err


def test_a_contradiction_is_reported_once_and_so_is_its_end():
    screen = typed("a before b\nb before a\nb meets c\nretract #2\npush\nb meets a\npop")
    assert screen.count("now contradict") == screen.count("consistent again") == 2
    assert screen.count("  b before a\n") == 1


def test_a_pipe_gets_no_remarks():
    Path("more.tkb").write_text("x before y")
    assert piped("load b drive\nDrive b load\nload b 1865\ndrive b load\n:load more.tkb") == (
        0,
        "",
        "",
    )


def test_a_check_that_takes_long_is_given_up(monkeypatch):
    monkeypatch.setattr(interactive_mode, "_PATIENCE", 0)
    pigeons = [f"window t{i} 0 3 duration 1" for i in range(4)] + ["exclusive t0, t1, t2, t3"]
    assert typed("\n".join(pigeons)).count("ask `? consistent`") == 1


@pytest.mark.parametrize(
    ("name", "meant"),
    [("Drive", "drive"), ("drvie", "drive"), ("driv", "drive"), ("tsak1", "task1")]
    + [(name, None) for name in ("task2", "unload", "y", "wash")],
)
def test_a_new_name_near_a_known_one(name, meant):
    screen = typed(f"interval drive load task1 x\n{name} before x")
    assert screen == (f"note: {name} is a new variable; did you mean {meant}?\n" if meant else "")


def test_load_says_what_it_added():
    Path("more.tkb").write_text("a before b\nb before c")
    assert typed("a meets z\n:load more.tkb") == "added 2 facts and 2 variables\n"


def test_retract_takes_the_numbers_that_facts_prints():
    kb = KnowledgeBase()
    screen = typed("2: a b c\na b d\na b e\na b f\nretract #2  a before d\nretract #3, #9", kb)
    assert [fact.id for fact in kb.facts] == [1, 3, 4] and "number 9" in screen


def test_plot_writes_the_file_named_or_a_page(monkeypatch, tmp_path):
    pytest.importorskip("matplotlib"), pytest.importorskip("bokeh")
    opened = []
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr("click.launch", opened.append)
    monkeypatch.setenv("DISPLAY", ":0")
    screen = typed("unload meets drive\n:plot plan.svg\n:plot")
    assert screen == f"wrote plan.svg\nwrote {opened[0]}\n"
    assert all("unload" in Path(file).read_text("utf-8") for file in ("plan.svg", *opened))


def test_plot_takes_the_options_of_the_command():
    pytest.importorskip("matplotlib")
    facts = 'a meets b\ndescribe a crew = "north"\n'
    screen = typed(facts + ':plot my plan.svg --color crew --title "Day one"\n:plot a.svg --colr x')
    assert all(text in Path("my plan.svg").read_text("utf-8") for text in (">north<", ">Day one<"))
    assert "--colr" in screen and not Path("a.svg").exists()


def state(kb):
    facts = sorted(fact.to_script(source=True) for fact in kb.facts)
    return facts, {name: (kind, kb.properties(name)) for name, kind in kb.variables.items()}


@pytest.mark.parametrize("seed", range(12))
def test_undo_walks_back_through_every_state(seed, capsys):
    Path("more.tkb").write_text("interval a\nremove a\npoint a\ndescribe c n = 9\nc before e")
    lines = ["a meets b", "r: b before c", "exclusive c, d", "retract r", "remove b", "remove a"]
    lines += ["describe b n = 1", "describe b n = none, m = 2", ":load more.tkb", "undo", "undo"]
    with KnowledgeBase.open("plan.db") as kb:
        shell, states = Shell(kb, is_interactive=True), [state(kb)]
        for line in random.Random(seed).choices(lines, k=25) + ["undo"] * 25:
            facts = kb.facts
            shell.run([(None, line)])
            if line == "undo":
                states = states[:-1] or states
                assert state(kb) == states[-1]
            elif state(kb) != states[-1] or kb.facts != facts:
                states.append(state(kb))
    assert state(reasoner.load("plan.db")) == ([], {})


def test_undo_follows_hypotheses():
    screen = typed(
        "a b c\npush\nretract 1\nundo\nc b d\npop\npush\nd b e\ncommit\npush" + "\nundo" * 4
    )
    assert screen.splitlines()[1:] == [
        *("undone: push", "undone: d b e", "undone: a b c"),
        "error: nothing is left to undo",
    ]


def test_ctrl_c_stops_a_query_and_not_the_shell(monkeypatch, capsys):
    def interrupted(*arguments, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr(KnowledgeBase, "solve", interrupted)
    kb = KnowledgeBase()
    Shell(kb, is_interactive=True).run([(None, "? solve"), (None, "point p")])
    assert (capsys.readouterr().err, kb.variables) == ("interrupted\n", {"p": "point"})


def test_ctrl_c_drops_a_line_and_a_paste_is_several(type_keys):
    paste = "\x1b[200~point p\npoint q\x1b[201~\r"
    assert type_keys(f"slip\x03a meets b\r{paste}") == ["a meets b", "point p", "point q"]


def test_history_outlasts_the_shell(type_keys):
    type_keys("café meets b\r")
    assert list(shell_prompt.open_history().load_history_strings()) == ["café meets b"]


@pytest.mark.parametrize("path", ["", "file/history"])
def test_without_a_history_file_it_is_kept_in_memory(monkeypatch, path):
    Path("file").touch()
    monkeypatch.setenv("REASONER_HISTORY", path)
    assert isinstance(shell_prompt.open_history(), InMemoryHistory)


@pytest.mark.parametrize(
    ("typed", "completed"),
    [
        ("wi", ["window"]),
        ("dr", ["Drive"]),
        ("?rel", ["?relation"]),
        ("expect inc", ["expect inconsistent"]),
        ("Drive before|me", ["Drive before|meets", "Drive before|met_by"]),
        ("? when Drive.", ["? when Drive.start", "? when Drive.end"]),
        ("? when alarm.", []),
        ("? when lo", ['? when "load truck"']),
        ('? when "load t', ['? when "load truck"']),
        ('"load truck".e', ['"load truck".end']),
        ('"load truck" meets al', ['"load truck" meets alarm']),
        ("retract ", ["retract r1"]),
        ("help ti", ["help times"]),
        (":l", [":load"]),
        (":load pl", [":load plan.tkb"]),
    ],
)
def test_completion(typed, completed):
    Path("plan.tkb").touch()
    kb = KnowledgeBase()
    kb.relate("load truck", "meets", "Drive", name="r1")
    kb.at("alarm", 3)
    offers = shell_prompt.ScriptCompleter(kb).get_completions(Document(typed), CompleteEvent())
    assert [typed[: len(typed) + c.start_position] + c.text for c in offers] == completed
