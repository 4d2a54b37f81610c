"""`reasoner run`, `check` and `convert`, and `check_files`."""

import json
import os
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path

import pytest
from click.testing import CliRunner

from reasoner import KnowledgeBase, check_files, load
from reasoner.cli.main import main

COMMAND = [sys.executable, "-m", "reasoner"]
CYCLE = "r1: x before y weight 2\nr2: y before x\n"
HARD = "".join(
    f"window t{i} 0 11 duration 1\n" + "".join(f"t{i} disjoint t{j}\n" for j in range(i))
    for i in range(12)
)


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def corpus():
    Path("corpus/deeper").mkdir(parents=True)
    saved("corpus/a.tkb", CYCLE)
    saved("corpus/b.csp", "nonsense")
    saved("corpus/deeper/c.csp", "1\n0 1 ( < )\n.\n1\n0 0 ( < )\n.\n")
    saved("corpus/index.tsv", "file\tverdict\n")
    saved("corpus/README", "not a network")
    return [
        ("corpus/a.tkb", 1, False),
        ("corpus/b.csp", None, None),
        ("corpus/deeper/c.csp", 1, True),
        ("corpus/deeper/c.csp", 2, False),
    ]


def saved(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def reasoner(*arguments, stdin=None):
    return CliRunner().invoke(main, arguments, input=stdin, catch_exceptions=False)


def lines_of(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def verdicts(result):
    return [(line["file"], line["network"], line["consistent"]) for line in lines_of(result)]


@pytest.mark.parametrize(
    ("script", "status", "message"),
    [
        ("x before y\nexpect consistent", 0, ""),
        ("x before y\nexpect must y b x\nexpect consistent", 1, "1 of 2 expectations failed"),
        (f"{CYCLE}? relation x y", 1, "<stdin>:3: the facts contradict"),
        ("x befor y", 2, "error: <stdin>:1: unknown relation"),
        (f"{HARD}? consistent", 3, "undecided"),
        ("push", 0, "note: <stdin>: a `push` is left open"),
    ],
)
def test_run_statuses(script, status, message):
    result = reasoner("run", "-", "--timeout", "0" if status == 3 else "60", stdin=script)
    assert result.exit_code == status
    assert message in result.stderr


def test_run_prints_json():
    result = reasoner("run", "--json", "-", stdin="x meets y\n? relation y x\nexpect inconsistent")
    assert result.exit_code == 1
    assert lines_of(result) == [
        {"file": "<stdin>", "line": 2, "query": "relation y x", "result": ["met_by"]},
        {"file": "<stdin>", "line": 3, "expect": "inconsistent", "ok": False, "result": True},
    ]


def test_the_files_of_a_run_share_a_base_unless_told():
    files = saved("a.csv", "a,relation,b\nx,meets,y"), saved("b.tkb", "? relation y x")
    assert reasoner("run", *files).stdout == "relation y x = met_by\n"
    assert reasoner("run", "--separate", *files).exit_code == 2


@pytest.mark.parametrize(("ending", "status"), [("? when nobody", 2), ("expect facts = 9", 1)])
def test_a_file_that_fails_stores_nothing(ending, status):
    good, bad = saved("a.tkb", "r: x before y"), saved("b.tkb", f"retract r\ny m z\n{ending}")
    assert reasoner("run", "--db", "plan.db", good, bad).exit_code == status
    assert [fact.to_script(source=True) for fact in load("plan.db").facts] == [
        'r: x before y source "a.tkb:1"'
    ]


def test_a_durable_run_has_watches_and_the_same_ids():
    first = "p <= q\npush\np = q\npop\nwatch p q\np != q"
    assert "-> before" in reasoner("run", "--db", "plan.db", "-", stdin=first).stdout
    assert reasoner("run", "--db", "plan.db", "-", stdin="retract 3").exit_code == 0
    assert [str(fact) for fact in load("plan.db").facts] == ["p <= q"]


@pytest.mark.parametrize("options", [(), ("--jobs", "2")])
def test_check_goes_on_past_a_bad_file(corpus, options):
    result = reasoner("check", "--json", "corpus", *options)
    assert (result.exit_code, verdicts(result)) == (2, corpus)
    assert "error: corpus/b.csp:1: expected" in result.stderr
    assert "note: corpus/index.tsv: skipped" in result.stderr


def test_check_statuses():
    good, bad, hard = saved("a.tkb", "x b y"), saved("b.tkb", CYCLE), saved("c.tkb", HARD)
    assert reasoner("check", good).exit_code == 0
    assert reasoner("check", good, bad).stdout == "a.tkb: consistent\nb.tkb: inconsistent\n"
    assert reasoner("check", good, bad).exit_code == 1
    assert reasoner("check", hard, "--timeout", "0").exit_code == 3
    assert reasoner("check", hard, "absent.tkb", "--timeout", "0").exit_code == 2
    assert reasoner("check", good, "--timeout", "-1").exit_code == 2
    os.mkdir("empty")
    assert reasoner("check", "empty").exit_code == 2


def test_check_explains_and_repairs():
    text = reasoner("check", "--explain", "--repair", saved("a.tkb", CYCLE)).stdout
    assert (text.count("# a.tkb:1"), text.count("# a.tkb:2")) == (1, 2)
    (line,) = lines_of(reasoner("check", "--explain", "--repair", "--json", "a.tkb"))
    assert (len(line["conflict"]), [fact["name"] for fact in line["repair"]]) == (2, ["r2"])


def test_check_says_when_pinned_facts_allow_no_repair():
    result = reasoner("check", "--repair", saved("a.tkb", "x before x weight inf"))
    assert (result.exit_code, "x before x" in result.stdout) == (1, True)


@pytest.mark.filterwarnings("ignore::reasoner.FormatWarning")
def test_check_files_takes_any_executor(corpus):
    load("corpus/a.tkb").save("a.db")
    with ThreadPoolExecutor(2) as executor:
        found = check_files(["corpus", Path("a.db")], executor=executor, repair=True)
    assert [(v.file, v.network, v.consistent) for v in found] == [*corpus, ("a.db", 1, False)]
    assert (found[0].repair[0].name, found[1].error.line) == ("r2", 1)


def test_a_lost_worker_is_an_error_of_its_file():
    class Losing(ThreadPoolExecutor):
        def submit(self, *task):
            future = Future()
            future.set_exception(ConnectionError("gone"))
            return future

    (verdict,) = check_files(saved("a.tkb", CYCLE), executor=Losing())
    assert verdict.consistent is None and "gone" in str(verdict.error)


def test_check_on_a_dask_cluster(corpus):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        address = cluster.scheduler_address
        result = reasoner("check", "--json", "--explain", "--scheduler", address, "corpus")
        # This executor takes tasks to be pure, and keeps a result while the client holds on to it.
        with distributed.Client(cluster) as client, KnowledgeBase.open("p.db") as kb:
            held, submit, current = [], client.submit, []
            client.submit = lambda *a, **k: held.append(submit(*a, **k)) or held[-1]
            for relation in ("before", "after"):
                kb.relate("x", relation, "y")
                current += (
                    v.consistent for v in check_files("p.db", executor=client.get_executor())
                )
    assert current == [True, False] and len(held) == 2
    assert (result.exit_code, verdicts(result)) == (2, corpus)
    assert len(lines_of(result)[0]["conflict"]) == 2


def test_a_missing_dask_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = reasoner("check", "--scheduler", "unused", saved("a.tkb", CYCLE))
    assert result.exit_code == 2 and 'pip install ".[dask]"' in result.stderr


def test_progress_shows_on_a_terminal_only():
    pty = pytest.importorskip("pty")
    files = saved("a.tkb", "x b y"), saved("b.tkb", "x b y")
    assert "files checked" not in reasoner("check", *files).stderr
    screen, terminal = pty.openpty()
    subprocess.run([*COMMAND, "check", *files], stdout=subprocess.PIPE, stderr=terminal, check=True)
    os.close(terminal)
    assert b"1 of 2 files checked" in os.read(screen, 4096)
    os.close(screen)


@pytest.mark.parametrize(
    ("row", "bar"),
    [
        ("x,1,2", b"reading log.csv [#########################-----] 85%\r   "),  # one block
        ("x,1,", b"loading log.csv [###############---------------] 50%\r   "),
    ],
)
def test_a_long_file_has_a_bar_on_a_terminal(row, bar):
    pty = pytest.importorskip("pty")
    log = saved("log.csv", "name,start,end\n" + "\n" * 6000 + row + "\n" * 6001)
    screen, terminal = pty.openpty()
    subprocess.run([*COMMAND, "check", log], stdout=subprocess.PIPE, stderr=terminal, check=True)
    os.close(terminal)
    assert bar in os.read(screen, 4096)
    os.close(screen)


def test_convert_keeps_every_kind_of_fact():
    text = """interval x\npoint 1\nr: x contains 1 weight 0.5 source "memo"\nx.end - 1 in (0, 2]
duration x in 3 | 4\n1 in [-1/3, inf)\nwindow x 0 9 duration 3 step 1\n"""
    chain = [saved("a.tkb", text), "b.csv", "c.jsonl", "d.db", "e.tsv", "f.tkb"]
    for source, target in pairwise(chain):
        assert reasoner("convert", source, target).output == ""
    assert Path("f.tkb").read_text(encoding="utf-8") == text


def test_convert_takes_one_network_of_many():
    many = saved("a.csp", "1\n0 1 ( < )\n.\n1\n0 1 ( m )\n.\n")
    assert "--network" in reasoner("convert", many, "b.tkb").stderr
    assert "holds 2 networks" in reasoner("convert", many, "b.tkb", "--network", "3").stderr
    assert reasoner("convert", many, "b.tkb", "--network", "2").exit_code == 0
    assert [str(fact) for fact in load("b.tkb").facts] == ["0 meets 1"]


def test_convert_drops_nothing_silently():
    assert "note: GQR's" in reasoner("convert", saved("a.tkb", CYCLE), "a.csp").stderr
    result = reasoner("convert", saved("b.tkb", "p < 5"), "b.csp")
    assert (result.exit_code, Path("b.csp").exists()) == (2, False)


def test_a_closed_pipe_ends_quietly():
    endless = saved("a.tkb", "interval a b c d e f g\n? scenarios")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "run", endless], **pipes) as process:
        assert process.stdout.readline() == b"scenarios:\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_a_closed_pipe_stops_the_workers_quietly():
    files = [saved("a.tkb", "x b y"), *[saved("b.tkb", HARD)] * 20]
    reader, writer = os.pipe()
    os.close(reader)
    command = [*COMMAND, "check", "--jobs", "2", *files]
    process = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (process.stderr, process.returncode) == (b"", 141)


def test_a_fault_of_our_own_is_one_line(monkeypatch):
    monkeypatch.delenv("REASONER_TRACEBACK", raising=False)
    monkeypatch.setattr(KnowledgeBase, "is_consistent", lambda self, timeout: 1 / 0)
    result = reasoner("run", "-", stdin="? consistent")
    assert (result.exit_code, result.stderr.count("\n")) == (70, 1)


def test_a_small_script_imports_nothing_heavy():
    script = saved("a.tkb", "x before y\nx.end <= 5\n? relation x y\n? when x.start")
    command = [sys.executable, "-X", "importtime", "-m", "reasoner", "run", script]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "click" in imported
    assert not imported & {"networkx", "numpy", "z3", "prompt_toolkit", "sqlite3", "distributed"}
