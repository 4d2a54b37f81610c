"""State machines that change and query a base, and check each answer against the oracle."""

from random import Random

from bases import examples
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from twin import Twin

KINDS = st.sampled_from(["interval", "interval", "point"])


class Qualitative(RuleBasedStateMachine):
    @initialize(seed=st.integers(0, 1 << 30), kinds=st.lists(KINDS, min_size=2, max_size=7))
    def begin(self, seed, kinds):
        self.twin = Twin(Random(seed), enumerate(kinds))
        self.others, self.next_name = [], len(kinds)

    def new_fact(self):
        return self.twin.random_relation()

    @rule(count=st.integers(1, 3))
    def assert_facts(self, count):
        for _ in range(count):
            self.twin.tell(self.new_fact())

    @rule()
    def assert_fact_and_mend(self):
        self.twin.tell(self.new_fact())
        while not self.twin.kb.is_consistent():
            self.twin.check_conflict()
            self.twin.retract(self.twin.random.choice(self.twin.kb.conflict()))

    @precondition(lambda self: self.twin.facts)
    @rule()
    def retract(self):
        self.twin.retract(self.twin.random.choice(list(self.twin.facts)))

    @rule(kind=KINDS)
    def replace_variable(self, kind):
        self.twin.remove(self.twin.random.choice(sorted(self.twin.kinds)))
        self.twin.declare(self.next_name, kind)
        self.next_name += 1

    @rule()
    def push(self):
        self.twin.push()

    @precondition(lambda self: self.twin.saved)
    @rule()
    def pop(self):
        self.twin.pop()

    @rule()
    def fork_and_switch(self):
        self.others += [self.twin, self.twin.fork()]
        self.twin = self.others.pop(self.twin.random.randrange(len(self.others)))

    @rule(
        check=st.sampled_from(["pair", "networks", "solution", "times", "why", "extremes", "find"])
    )
    def query(self, check):
        if self.twin.kb.is_consistent():
            getattr(self.twin, f"check_{check}")()
        else:
            self.twin.check_conflict()

    @invariant()
    def agrees_with_the_oracle(self):
        self.twin.check_invariants()
        self.twin.check_record()
        if self.twin.check_consistency():
            self.twin.check_kept_times()
        self.twin.check_triangulation()
        self.twin.check_invariants()


class Metric(Qualitative):
    def new_fact(self):
        twin = self.twin
        return twin.random_metric() if twin.random.random() < 0.6 else twin.random_relation()


SETTINGS = settings(
    max_examples=examples(24),
    stateful_step_count=35,
    derandomize=True,
    deadline=None,
    database=None,
    phases=[Phase.generate],  # the facts come from a seed, so there is little to shrink
    suppress_health_check=list(HealthCheck),
)
