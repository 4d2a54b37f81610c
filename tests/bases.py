"""Three shapes of base, at any size, for counting work."""

import os
from random import Random

from reasoner import KnowledgeBase, end, generate, start


def project(n):
    """Durations in ranges, two predecessors among the thirty before, and one deadline."""
    kb, random = KnowledgeBase(), Random(0)
    kb.at(start(0), min=0)
    for task in range(n):
        least = random.randint(1, 9)
        kb.duration(task, min=least, max=least + random.randrange(5))
        for before in random.sample(range(max(0, task - 30), task), min(2, task)):
            kb.relate(before, "before|meets", task)
    kb.at(end(n - 1), max=10 * n)
    return kb


def log(n):
    """Events at exact times, each overlapping a few others."""
    kb, random = KnowledgeBase(), Random(0)
    for event in range(n):
        first = 10 * event + random.randrange(10)
        kb.at(start(event), first)
        kb.at(end(event), first + random.randint(1, 40))
    return kb


def timeline(n):
    kb = KnowledgeBase()
    kb.add_all(generate.timeline(n))
    return kb


def with_a_disjunction(n):
    kb = project(n)
    kb.relate(n - 3, "disjoint", n - 2)
    return kb


def work_of(kb, action):
    before = kb.stats
    action()
    work = kb.stats - before
    in_the_engines = work.bounds_visited + work.triangles_revised + work.edges_added + work.choices
    return in_the_engines + work.rows_examined


def examples(usual):
    """How many examples a state machine runs; `REASONER_TEST_SEEDS` asks for more."""
    return usual * int(os.environ.get("REASONER_TEST_SEEDS", "2")) // 2
