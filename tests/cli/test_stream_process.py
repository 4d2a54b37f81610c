"""`reasoner stream` as a process: pipes, signals, crashes and a full disk."""

import json
import os
import random
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from itertools import count

import pytest

from reasoner import KnowledgeBase

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")
STUCK = (
    60  # seconds after which a stream is killed, so that a fault fails a test and never hangs it
)


@contextmanager
def running(*options, **more):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    arguments = [sys.executable, "-m", "reasoner", "stream", *options]
    process = subprocess.Popen(arguments, **pipes, **more)
    watchdog = threading.Timer(STUCK, process.kill)
    watchdog.start()
    try:
        yield process
    finally:
        watchdog.cancel()
        process.kill()
        process.wait()
        for pipe in (process.stdin, process.stdout, process.stderr):
            with suppress(BrokenPipeError):
                pipe.close()


def send(process, *requests):
    process.stdin.write("".join(f"{json.dumps(request)}\n" for request in requests).encode())
    process.stdin.flush()


def exchange(process, **request):
    send(process, request)
    return json.loads(process.stdout.readline())


def held(db):
    return {fact.name for fact in KnowledgeBase.open(db, read_only=True).facts}


def fact(name, **labels):
    return {"op": "relate", "a": "a", "relation": "before", "b": "b", "name": name, **labels}


def test_in_lockstep_an_ok_means_on_disk(tmp_path):
    db = tmp_path / "plan.db"
    with running("--db", db) as process:
        for name in range(3):
            assert exchange(process, **fact(name))["ok"]
            assert held(db) == set(range(name + 1))
        with running("--db", db) as second:
            assert (second.wait(), second.stdout.read()) == (2, b"")
            assert b"another writer" in second.stderr.read()


def test_a_follower_answers_with_what_the_writer_has_acknowledged(tmp_path):
    with (
        KnowledgeBase.open(db := tmp_path / "plan.db") as writer,
        running("--db", db, "--read-only", "--follow") as follower,
    ):
        for size in range(1, 4):
            writer.point(size)
            assert len(exchange(follower, op="variables")["result"]) == size


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_rolls_back_and_closes_the_file(tmp_path, name):
    db, number = tmp_path / "plan.db", getattr(signal, name)
    # A test run in the background would hand the signal down as ignored.
    with running("--db", db, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)) as process:
        for request in (fact("kept"), {"op": "begin"}, fact("open")):
            assert exchange(process, **request)["ok"]
        process.send_signal(number)
        assert process.wait() == 128 + number
        assert b"Traceback" not in process.stderr.read()
    assert os.listdir(tmp_path) == ["plan.db"]
    assert held(db) == {"kept"}


def test_a_closed_output_ends_it_quietly():
    with running() as process:
        process.stdout.close()
        send(process, {"op": "depth"})
        assert (process.wait(), process.stderr.read()) == (0, b"")


def test_on_a_full_disk_just_the_acknowledged_facts_are_held(tmp_path):
    import resource

    def shrink_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (120_000, 120_000))

    db = tmp_path / "plan.db"
    requests = [*(fact(name, source="x" * 2000) for name in range(100)), {"op": "facts"}]
    with running("--db", db, preexec_fn=shrink_disk) as process:
        output, _ = process.communicate("\n".join(map(json.dumps, requests)).encode())
    *replies, in_memory = map(json.loads, output.splitlines())
    acknowledged = {name for name, reply in enumerate(replies) if reply["ok"]}
    assert 0 < len(acknowledged) < len(replies) == 100
    assert {reply["error"]["type"] for reply in replies if not reply["ok"]} == {"StorageError"}
    assert {fact["name"] for fact in in_memory["result"]} == acknowledged == held(db)


def transaction(number):
    """Replaces the three facts of the one before, and adds a fourth that stays."""
    steps = [fact([number, part]) for part in range(3)] + [fact(number)]
    steps += [{"op": "retract", "fact": [number - 1, part]} for part in range(3) if number > 1]
    if number % 2:
        return [{"op": "transaction", "steps": steps, "id": number}]
    return [{"op": "begin"}, *steps, {"op": "commit", "id": number}]


def feed(process, first, pause):
    with suppress(BrokenPipeError):
        for number in count(first):
            send(process, *transaction(number), {"op": "what_if", "steps": [fact("never")]})
            time.sleep(pause)


@pytest.mark.parametrize("seed", range(int(os.environ.get("REASONER_TEST_SEEDS", "2"))))
def test_killed_five_times_it_loses_nothing_acknowledged_and_halves_nothing(tmp_path, seed):
    db, chance, stored = tmp_path / "plan.db", random.Random(seed), 0
    for round in range(5):
        with running("--db", db) as process:
            pause = chance.choice([0, 0.0005, 0.003])
            feeder = threading.Thread(target=feed, args=(process, stored + 1, pause))
            feeder.start()
            # Most kills fall among the writes; the others while it starts, creates or recovers.
            output = process.stdout.readline() if round != seed % 5 else b""
            killer = threading.Timer(chance.uniform(0, 0.03 if output else 0.2), process.kill)
            killer.start()
            output += process.stdout.read()
            feeder.join()
            assert process.wait() == -signal.SIGKILL
        replies = [json.loads(line) for line in output.split(b"\n")[:-1]]
        assert all(reply["ok"] for reply in replies)
        acknowledged = max([stored, *(reply.get("id", 0) for reply in replies)])
        names = held(db) if db.exists() else set()  # the log is left for the next to recover
        stored = sum(isinstance(name, int) for name in names)
        assert stored >= acknowledged
        assert names == {*range(1, stored + 1), *((stored, part) for part in range(3) if stored)}
    assert stored > 0
