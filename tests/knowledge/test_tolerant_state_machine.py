"""After every step, a tolerant base has suspended just what a greedy pass with the oracle does."""

import pickle
from contextlib import suppress
from math import inf
from random import Random

from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from interrupting import run_traced
from machines import KINDS, SETTINGS
from twin import Twin

from reasoner import KnowledgeBase, Timeout

CHECKS = ["pair", "networks", "solution", "times", "why", "extremes", "find", "redundant"]


class Tolerant(RuleBasedStateMachine):
    numbers = 0

    @initialize(
        seed=st.integers(0, 1 << 30),
        kinds=st.lists(KINDS, min_size=2, max_size=4),
        prefer=st.sampled_from(["older", "newer"]),
        is_watched=st.booleans(),
    )
    def begin(self, seed, kinds, prefer, is_watched):
        self.random, self.prefer, self.is_watched = Random(seed), prefer, is_watched
        self.twin, self.verdicts = Twin(self.random), {}
        self.twin.kb = KnowledgeBase(tolerant=True, prefer=prefer)
        for name, kind in enumerate(kinds):
            self.twin.declare(name, kind)
        self.watch()

    def watch(self):
        kb, told, seen = self.twin.kb, set(), {}
        self.told, self.seen = told, seen
        if not self.is_watched:
            return

        def on_news(suspended, restored):
            assert (suspended or restored) and not told & set(suspended) and set(restored) <= told
            told.update(suspended)
            told.difference_update(restored)

        told.update(kb.suspended())
        seen.update(relation=kb.relation(0, 1), matches={*map(str, kb.match("?x before ?y"))})
        kb.watch_suspended(on_news)
        kb.watch(0, 1, lambda old, new: seen.update(relation=new))
        kb.watch_match(
            "?x before ?y",
            lambda came, went: seen["matches"].symmetric_difference_update(map(str, came + went)),
        )

    def rank(self, fact):
        return -fact.weight, fact.id if self.prefer == "older" else -fact.id

    def in_force(self):
        """A twin of the same base that knows only the facts that a greedy pass keeps."""
        kept = Twin(self.random)
        kept.kb, kept.kinds = self.twin.kb, self.twin.kinds
        for fact in sorted(self.twin.facts, key=self.rank):
            tried = (*kept.facts, fact)
            if tried not in self.verdicts:
                self.verdicts[tried] = self.twin.oracle(tried).allows()
            if self.verdicts[tried]:
                kept.facts[fact] = self.twin.facts[fact]
        return kept

    def tell(self):
        twin, draw = self.twin, self.random.random()
        if draw < 0.15 and self.numbers:
            fact = twin.random_compound()
        else:
            fact = twin.random_metric() if draw < self.numbers else twin.random_relation()
        twin.tell(fact, weight=self.random.choice([1, 1, 1, 1, 2, 0.5, 0, inf]))

    @rule(count=st.integers(1, 4))
    def assert_facts(self, count):
        for _ in range(count):
            self.tell()

    @precondition(lambda self: self.twin.facts)
    @rule()
    def retract(self):
        self.twin.retract(self.random.choice(list(self.twin.facts)))

    @rule(how=st.sampled_from(["interrupt", "timeout"]), then_fork=st.booleans())
    def cut_a_query_short(self, how, then_fork):
        self.twin.push()  # so that no watch settles the changes first
        self.assert_facts(3)
        self.retract()
        if how == "interrupt":
            run_traced(self.twin.kb.suspended, self.random.randint(1, 120))
        else:
            with suppress(Timeout):
                self.twin.kb.suspended(timeout=1e-9)
        if then_fork:
            assert self.twin.kb.fork().suspended() == self.twin.kb.suspended()
        self.twin.kb.commit()
        self.twin.saved.pop()

    @rule()
    def push(self):
        self.twin.push()

    @precondition(lambda self: self.twin.saved)
    @rule()
    def pop(self):
        self.twin.pop()

    @rule(prefer=st.sampled_from([None, "older", "newer"]))
    def fork(self, prefer):
        self.twin = self.twin.fork()
        if prefer:
            self.twin.kb = self.twin.kb.fork(tolerant=False).fork(tolerant=True, prefer=prefer)
            self.prefer = prefer
        self.watch()

    @rule()
    def unpickle(self):
        copy = pickle.loads(pickle.dumps(self.twin.kb))
        assert [f.id for f in copy.suspended()] == [f.id for f in self.twin.kb.suspended()]

    @rule(check=st.sampled_from(CHECKS))
    def query(self, check):
        getattr(self.in_force(), f"check_{check}")()

    @rule()
    def explain(self):
        kept = self.in_force()
        for fact in kept.kb.suspended():
            reason = kept.kb.why_suspended(fact)
            assert all(f in kept.facts and self.rank(f) < self.rank(fact) for f in reason)
            kept.check_irreducible(reason, self.twin.facts[fact])

    @rule(tolerant=st.booleans())
    def list_conflicts(self, tolerant):
        rest = set(self.twin.facts)
        for conflict in self.twin.kb.fork(tolerant=tolerant).conflicts():
            assert set(conflict) <= rest
            self.twin.check_irreducible(conflict)
            rest -= set(conflict)
        assert self.twin.oracle(rest).allows()

    @invariant()
    def suspends_what_a_greedy_pass_does(self):
        kb, kept = self.twin.kb, self.in_force()
        assert kb.suspended() == [fact for fact in kb.facts if fact not in kept.facts]
        assert kb.is_consistent()
        self.twin.check_record()
        self.twin.check_invariants()
        if self.is_watched and not kb.depth:
            self.told &= set(self.twin.facts)
            assert self.told == set(kb.suspended())
            assert self.seen["relation"] == kb.relation(0, 1)
            assert self.seen["matches"] == {*map(str, kb.match("?x before ?y"))}


class TolerantWithNumbers(Tolerant):
    numbers = 0.7


TestRelations, TestNumbers = Tolerant.TestCase, TolerantWithNumbers.TestCase
TestRelations.settings = TestNumbers.settings = SETTINGS
