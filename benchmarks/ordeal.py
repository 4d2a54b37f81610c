"""A durable base under commits, kills, forks, copies, backups, saves over the file and readers.

Transaction `n` leaves contents that follow from `n` alone. So after each round the file must hold
just those of one number, and none below the last that was acknowledged.
"""

from __future__ import annotations

import gc
import os
import shutil
import sqlite3
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from multiprocessing import get_context
from multiprocessing.connection import Connection, Pipe
from multiprocessing.process import BaseProcess
from pathlib import Path
from random import Random

from benchmarks.harness import Line, duration
from reasoner import KnowledgeBase, StorageError

KEPT = 40  # intervals; the older ones are removed
STUCK = 60  # seconds after which a process that does not answer is a failure


def advance(kb: KnowledgeBase, n: int) -> None:
    """Transaction `n`, which adds, rewrites and deletes rows on several pages."""
    with kb.transaction():
        kb.describe("log", last=n)
        kb.relate(n, "during", "log", name=n, source="." * 300)
        if n - KEPT in kb:
            kb.remove(n - KEPT)


def number_of(kb: KnowledgeBase) -> int:
    """The transaction after which the base is, if it is after any."""
    n = int(kb.properties("log")["last"]) if "log" in kb else 0
    numbers = list(range(max(1, n - KEPT + 1), n + 1))
    assert [fact.name for fact in kb.facts] == numbers, f"half of transaction {n}"
    assert [name for name in kb.variables if name != "log"] == numbers, f"half of transaction {n}"
    return n


def number_in(path: Path) -> int:
    return number_of(KnowledgeBase.open(path, read_only=True))


def write(path: Path, orders: Connection, to_child: Connection) -> None:
    """The writer's process. It answers each order with the last number that it committed."""
    kb = KnowledgeBase.open(path)
    n = number_of(kb)
    orders.send(n)
    while orders.poll(STUCK) and (order := orders.recv()) != "close":
        if order == "fork" and not os.fork():
            linger(kb, path, to_child)
        elif order == "copy":
            with tempfile.TemporaryDirectory() as elsewhere:
                shutil.copytree(path.parent, Path(elsewhere, "copy"))
        elif order == "commit":
            advance(kb, n := n + 1)
        while order == "race" and not orders.poll():
            advance(kb, n := n + 1)
            orders.send(-n)
        orders.send(n)
    kb.close()


def linger(inherited: KnowledgeBase, path: Path, parent: Connection) -> None:
    """A forked child, which idles, then reads the file and lets go of what it inherited."""
    try:
        if parent.poll(10 * STUCK) and parent.recv():
            seen = number_in(path)
            inherited.close()
            gc.collect(1)
            parent.send(seen)
    finally:
        os._exit(0)


class Ordeal:
    """Each method without an underscore is a kind of round."""

    def __init__(self, folder: Path, seed: int) -> None:
        self._path, self._chance = folder / "base" / "plan.db", Random(seed)
        self._path.parent.mkdir()
        KnowledgeBase.open(self._path).close()
        self._follower = KnowledgeBase.open(self._path, read_only=True)
        self._writer: BaseProcess | None = None
        self._children: list[Connection] = []
        self._acknowledged = self._unanswered = 0

    def __call__(self, rounds: int) -> Counter[str]:
        """Run, and count the rounds of each kind."""
        kinds = [name for name in vars(Ordeal) if not name.startswith("_")] + ["commit", "kill"]
        drawn = self._chance.sample(kinds * -(-rounds // len(kinds)), rounds)
        try:
            for kind in drawn:
                getattr(self, kind)()
                self._check()
        finally:
            if self._writer is not None:
                self._writer.kill()
                self._writer.join()
            for child in self._children:
                child.send(False)
        return Counter(drawn)

    def _check(self) -> None:
        stored = number_in(self._path)
        assert 0 <= stored - self._acknowledged <= self._unanswered, (stored, self._acknowledged)
        self._follower.refresh()
        assert number_of(self._follower) == stored
        self._acknowledged, self._unanswered = stored, 0

    # The writer

    def _start(self) -> None:
        if self._writer is None:
            (self._orders, theirs), (ours, childs) = Pipe(), Pipe()
            self._to_child: Connection | None = ours
            self._writer = get_context("fork").Process(
                target=write, args=(self._path, theirs, childs)
            )
            self._writer.start()
            assert self._answer() == self._acknowledged

    def _answer(self) -> int:
        assert self._orders.poll(STUCK), "the writer has failed"
        return int(self._orders.recv())

    def _order(self, order: str) -> None:
        self._start()
        self._orders.send(order)
        if order != "race":
            while (answer := self._answer()) < 0:
                pass
            self._acknowledged = answer

    # Rounds

    def commit(self) -> None:
        for _ in range(self._chance.randint(1, 5)):
            self._order("commit")

    def kill(self) -> None:
        self._order("race")
        time.sleep(self._chance.uniform(0, 0.02))
        assert self._writer
        self._writer.kill()
        self._writer.join()
        self._writer, self._unanswered = None, 1
        while self._orders.poll():
            try:
                self._acknowledged = abs(self._answer())
            except (EOFError, ConnectionError):
                break

    def close(self) -> None:
        self._order("commit")
        self._orders.send("close")
        assert self._writer
        self._writer.join()
        assert self._writer.exitcode == 0
        self._writer = None

    def fork(self) -> None:
        self._start()
        if self._to_child is not None:
            self._order("fork")
            self._children.append(self._to_child)
            self._to_child = None
        self._order("commit")

    def end_a_child(self) -> None:
        if not self._children:
            self.fork()
        if self._children:
            child = self._children.pop(self._chance.randrange(len(self._children)))
            child.send(True)
            assert child.poll(STUCK), "the child has failed"
            assert child.recv() == number_in(self._path), "the child read a stale base"

    def copy(self) -> None:
        self._order("copy")
        self.back_up()
        self._order("commit")

    def back_up(self) -> None:
        backup = self._path.parent.with_name("backup.db")
        with closing(sqlite3.connect(self._path)) as live, closing(sqlite3.connect(backup)) as copy:
            live.backup(copy)
        assert number_in(backup) == self._acknowledged

    def save_over(self) -> None:
        if self._chance.random() < 0.5:
            self.kill()
        else:
            self.close()
        if self._chance.random() < 0.5:
            self._path.unlink()
        other, last = KnowledgeBase(), self._acknowledged + 1000
        for n in range(last - KEPT + 1, last + 1):
            advance(other, n)
        other.save(self._path)
        self._acknowledged, self._unanswered = last, 0

    def second_writer(self) -> None:
        self._start()
        link = self._path.parent.with_name("link.db")
        os.link(self._path, link)
        try:
            KnowledgeBase.open(link).close()
        except StorageError:
            self._order("commit")
        else:
            raise AssertionError("a second writer was admitted")
        finally:
            link.unlink()

    def read_meanwhile(self) -> None:
        self._order("race")
        for _ in range(3):
            seen = number_in(self._path)
            self._follower.refresh()
            assert self._acknowledged <= seen <= number_of(self._follower)
        self._order("stop")
        self._acknowledged = self._answer()  # one answer ends the race, and one is to this order


def ordeal(quick: bool) -> Iterator[Line]:
    rounds, started = 50 if quick else 1000, time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        kinds = Ordeal(Path(folder), seed=1)(rounds)
    title = f"ordeal, {rounds:,} rounds of {len(kinds)} kinds"
    seconds = duration(time.perf_counter() - started)
    yield Line(title, seconds, target="no commit lost or halved: met")


WORKLOADS = {"ordeal": ordeal}
