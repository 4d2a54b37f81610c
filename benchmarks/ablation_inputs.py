"""Inputs of many shapes. Each builds a base, and returns it with the question to time."""

from collections.abc import Callable
from itertools import combinations, pairwise
from random import Random
from typing import Any

from benchmarks.repair import noisy
from benchmarks.resources import shop_project, staffed_base, staffed_project
from benchmarks.shop import random_shop, shop_base
from benchmarks.sparse import sparse_rows
from benchmarks.steps import random_case
from reasoner import KnowledgeBase, Timeout, end, generate, start
from reasoner.algebra.relation import from_mask
from reasoner.progress import listening

Input = tuple[KnowledgeBase, Callable[[], Any]]


def _base(rows: Any) -> KnowledgeBase:
    kb = KnowledgeBase()
    kb.add_all(rows)
    return kb


def _decide(kb: KnowledgeBase) -> Input:
    return kb, kb.is_consistent


def _after_deciding(kb: KnowledgeBase, question: Callable[[], Any]) -> Input:
    kb.is_consistent()
    return kb, question


def _one_by_one(kb: KnowledgeBase, rows: Any) -> Input:
    listed = list(rows)
    return kb, lambda: [(kb.relate(*row), kb.is_consistent())[1] for row in listed]


def _project(size: int, people: int = 0) -> KnowledgeBase:
    kb, random = KnowledgeBase(), Random(0)
    for task in range(size):
        kb.duration(task, random.randint(1, 9))
        kb.at(start(task), min=0)
        for before in random.sample(range(max(0, task - 15), task), min(2, task)):
            kb.relate(before, "before|meets", task)
    kb.at(end(size - 1), max=10 * size)
    for person in range(people):
        kb.exclusive(range(person, size, people))
    return kb


def _bookings(size: int, slack: int = 7) -> KnowledgeBase:
    kb, random = KnowledgeBase(), Random(0)
    for booking in range(size):
        first = 5 * booking + random.randrange(3)
        kb.window(booking, first, first + slack, duration=random.randint(2, 3))
    kb.exclusive(range(size))
    return kb


def _meetings(count: int, hours: int) -> KnowledgeBase:
    kb = _base((a, "disjoint", b) for a, b in combinations(range(count), 2))
    for meeting in range(count):
        kb.window(meeting, 0, hours, duration=1)
    return kb


def _noisy(size: int, reach: int, share: float) -> Input:
    kb = KnowledgeBase()
    for a, mask, b, weight in noisy(size, reach, share, seed=7000):
        kb.relate(a, from_mask(mask), b, weight=weight)
    return kb, lambda: sum(fact.weight for fact in kb.repair())


def _events(events: generate.Events, size: int) -> KnowledgeBase:
    return generate.as_base(size, events.rows, events.windows)


def horn_stream() -> Input:
    """3,000 intervals with ORD-Horn facts, checked one by one"""
    return _one_by_one(KnowledgeBase(), generate.timeline(3000))


def arbitrary_stream() -> Input:
    """3,000 intervals with 5% arbitrary facts, checked one by one"""
    return _one_by_one(KnowledgeBase(), generate.timeline(3000, 0.05))


def near_pairs() -> Input:
    """`relation` of 3,000 near pairs of a timeline"""
    rows = list(generate.timeline(5000))
    kb = _base(rows)
    return _after_deciding(kb, lambda: [kb.relation(a, b) for a, _, b in rows[:3000]])


def hard_network() -> Input:
    """Deciding A(80, 10, 6.5)"""
    return _decide(_base(generate.model_a(80, 10, seed=2)))


def sparse_network() -> Input:
    """Deciding a sparse network of 10,000 with hubs"""
    return _decide(_base(sparse_rows(10_000, 3, 0)))


def loose_network() -> Input:
    """Deciding A(3000, 8, 6.5)"""
    return _decide(_base(generate.model_a(3000, 8, seed=1)))


def tight_timeline() -> Input:
    """Deciding a timeline of 5,000 with arbitrary labels, loaded at once"""
    return _decide(_base(generate.timeline(5000, 1.0)))


def dated_sparse_network() -> Input:
    """Deciding a sparse network of 3,000 with one date"""
    kb = _base(sparse_rows(3000, 3, 0))
    kb.at(start(0), min=5)
    return _decide(kb)


def small_minimal_network() -> Input:
    """`minimal_network` of A(30, 8, 6.5)"""
    kb = _base(generate.model_a(30, 8, seed=1))
    return kb, lambda: len(kb.minimal_network().definite())


def minimal_point_network() -> Input:
    """`minimal_network` of 300 points with `<=` and `!=`"""
    random = Random(0)
    pairs = [sorted(random.sample(range(300), 2)) for _ in range(1500)]
    kb = _base((a, random.choice(["<=", "<=", "!="]), b) for a, b in pairs)
    return kb, lambda: len(kb.minimal_network().definite())


def shop_optimum() -> Input:
    """The optimum of a 10 × 10 job shop"""
    kb = shop_base(random_shop(10, 10, 1))
    return kb, lambda: kb.earliest("done")


def undated_overload() -> Input:
    """12 meetings within a stay of 11 hours, some time in a year"""
    kb = _base((meeting, "within", "stay") for meeting in range(12))
    for meeting in range(12):
        kb.duration(meeting, 1)
    kb.window("stay", 0, 8760, duration=11)
    kb.exclusive(range(12))
    return _decide(kb)


def staffed_plan() -> Input:
    """Deciding 10,000 tasks of 500 people"""
    return _decide(_project(10_000, 500))


def crowded_plan() -> Input:
    """Deciding 5,000 tasks of 7 people"""
    return _decide(_project(5000, 7))


def full_day_in_a_large_plan() -> Input:
    """9 meetings that do not fit, beside 40,000 tasks"""
    kb = _project(40_000)
    kb.relate(0, "disjoint", 1)
    kb.is_consistent()
    for meeting in range(9):
        kb.window(("meeting", meeting), 0, 8, duration=1)
    kb.exclusive([("meeting", meeting) for meeting in range(9)])
    return _decide(kb)


def pairs_of_a_project() -> Input:
    """`relation` of 300 near pairs among 10,000 tasks"""
    kb = _project(10_000)
    return _after_deciding(kb, lambda: [kb.relation(t, t + 1) for t in range(5000, 5300)])


def critical_paths() -> Input:
    """`why_earliest` of 10 last tasks, in 20 stages of 1,000 equal ones"""
    kb, random = KnowledgeBase(), Random(0)
    for task in range(20_000):
        kb.duration(task, 3)
        kb.at(start(task), min=0)
        stage_before = range(max(0, task // 1000 - 1) * 1000, task // 1000 * 1000)
        chosen = random.sample(stage_before, min(3, len(stage_before)))
        kb.add_all((before, "before|meets", task) for before in chosen)
    kb.earliest(end(19_999))
    return kb, lambda: [len(kb.why_earliest(end(task))) for task in range(19_990, 20_000)]


def what_may_overlap() -> Input:
    """Possible `find` among 5,000 tasks"""
    kb = _project(5000)
    return _after_deciding(kb, lambda: kb.find("intersects", 2500, certain=False))


def redundant_links() -> Input:
    """`redundant` among 2,000 tasks"""
    kb = _project(2000)
    return _after_deciding(kb, lambda: len(kb.redundant()))


def few_disjunctions() -> Input:
    """`when` of 10 tasks among 5,000 with 3 disjunctions"""
    kb = _project(5000)
    kb.add_all((task, "disjoint", task + 1) for task in (1000, 2000, 3000))
    return _after_deciding(kb, lambda: [kb.when(start(t)) for t in range(3500, 3510)])


def one_booking() -> Input:
    """`when` of 10 bookings among 3,000"""
    kb = _bookings(3000)
    return _after_deciding(kb, lambda: [kb.when(start(b)) for b in range(1000, 1010)])


def all_bookings() -> Input:
    """`times` of 1,000 bookings"""
    kb = _bookings(1000)
    return _after_deciding(kb, lambda: dict(kb.times()))


def some_bookings() -> Input:
    """`times` of 100 bookings"""
    kb = _bookings(100, 9)
    return _after_deciding(kb, lambda: dict(kb.times()))


def times_beside_few_disjunctions() -> Input:
    """`times` of 2,000 tasks with 3 disjunctions"""
    kb = _project(2000)
    kb.add_all((task, "disjoint", task + 1) for task in (500, 1000, 1500))
    return _after_deciding(kb, lambda: dict(kb.times()))


def times_of_stepped_windows() -> Input:
    """`times` of 12 events in stepped windows"""
    kb = _events(generate.tempro(12, 40, 2, seed=1), 12)
    return _after_deciding(kb, lambda: dict(kb.times()))


def times_after_a_stepped_start() -> Input:
    """`times` of 150 tasks, of which the first starts on a full hour"""
    kb = _project(150)
    kb.at(start(0), "[0, 300] step 60")
    return _after_deciding(kb, lambda: dict(kb.times()))


def times_of_steps_in_a_room() -> Input:
    """`times` of 12 intervals in long stepped windows, with a resource and choices"""
    kb = random_case(5).base()
    return _after_deciding(kb, lambda: dict(kb.times()))


def stepped_events() -> Input:
    """Deciding 60 events in stepped windows, over a horizon of 10,000"""
    return _decide(_events(generate.tempro(60, 10_000, 3, step=7, seed=1), 60))


def opening_hours() -> Input:
    """`when` in 150 ordered points, each with 30 ranges"""
    kb, random = KnowledgeBase(), Random(0)
    for point in range(150):
        firsts = sorted(random.sample(range(40 * point, 40 * point + 1200, 10), 30))
        kb.at(point, " | ".join(f"[{first}, {first + 3}]" for first in firsts))
        kb.add_all((other, "<=", point) for other in random.sample(range(point), min(point, 3)))
    return kb, lambda: [kb.when(point) for point in (50, 100)]


def chain_of_choices() -> Input:
    """`distance` along 60 gaps of two values each"""
    kb = KnowledgeBase()
    for point, after in pairwise(range(61)):
        kb.gap(point, after, f"{3 + point % 4} | {11 + point % 7}")
    return kb, lambda: kb.distance(0, 60)


def crew() -> Input:
    """Deciding 2,000 tasks in any order on three crews"""
    kb, random = KnowledgeBase(), Random(0)
    for task in range(2000):
        kb.window(task, 0, None, duration=random.randint(1, 9))
    for _ in range(3):
        kb.cumulative({t: random.randint(1, 4) for t in range(2000) if random.random() < 0.5}, 6)
    return _decide(kb)


def large_shop() -> Input:
    """A schedule within 5% of the busiest machine's work, for 100 jobs on 20 machines"""
    project = shop_project(random_shop(100, 20, 1))
    work = max(sum(map(project.lengths.__getitem__, tasks)) for tasks, _ in project.resources)
    kb = staffed_base(project)

    def stop_if_good(best: str | None, bound: str | None) -> None:
        if best and int(best) <= 1.05 * work:
            raise Timeout("that will do")

    def is_reached() -> bool | None:
        try:
            return bool(listening(stop_if_good, kb.earliest, "makespan"))
        except Timeout as timeout:
            return timeout.best <= 1.05 * work or None

    return kb, is_reached


def staffed_times() -> Input:
    """`times` of 100 tasks of 5 people, with a deadline"""
    kb = staffed_base(staffed_project(100))
    kb.at("makespan", max=staffed_base(staffed_project(100)).solve()["makespan"])
    return kb, lambda: len(kb.times())


def free_slots() -> Input:
    """`when` of a meeting in 8 diaries of 750 bookings"""
    kb, random = KnowledgeBase(), Random(0)
    kb.window("meeting", 0, 3000, duration=1)
    for person in range(8):
        hours = random.sample(range(3000), 750)
        for hour in hours:
            kb.window((person, hour), hour, hour + 1, duration=1)
        kb.exclusive(["meeting", *((person, hour) for hour in hours)])
    return _after_deciding(kb, lambda: kb.when(start("meeting")))


def conflict_of_a_resource() -> Input:
    """`conflict` of 16 meetings in 15 hours, stated pair by pair"""
    kb = _meetings(16, 15)
    return _after_deciding(kb, lambda: len(kb.conflict()))


def dense_noise() -> Input:
    """`repair` of 35 intervals, all pairs linked, 12% wrongly"""
    return _noisy(35, 35, 0.12)


def heavy_noise() -> Input:
    """`repair` of 40 intervals, all pairs linked, 30% wrongly"""
    return _noisy(40, 40, 0.3)


def scattered_noise() -> Input:
    """`repair` of 3,000 intervals with 3 links each, 3% wrong"""
    return _noisy(3000, 3, 0.03)


INPUTS: dict[str, Callable[[], Input]] = {
    name: function
    for name, function in list(globals().items())
    if getattr(function, "__module__", "") == __name__ and not name.startswith("_")
}
