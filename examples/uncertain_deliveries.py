"""A van's round, dispatched against a simulated world that picks how long each drive takes.

python examples/uncertain_deliveries.py
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from random import Random
from typing import Any

from reasoner import Inconsistent, KnowledgeBase, end, start

# Minutes: the shortest and the longest drive to a shop, and when it opens and closes.
SHOPS = {"bakery": (5, 20, 15, 40), "florist": (10, 25, 50, 75), "grocer": (5, 15, 60, 100)}
UNLOADING = 5
LONGEST_PARKING = 15


def plan() -> KnowledgeBase:
    """The van may not stand at a shop for long, and shares a ramp with a flour truck."""
    kb, previous = KnowledgeBase(), None
    for shop, (least, most, opens, closes) in SHOPS.items():
        drive, unload = f"drive_to_{shop}", f"unload_at_{shop}"
        kb.contingent(start(drive), end(drive), min=least, max=most)
        kb.window(unload, opens, closes, duration=UNLOADING)
        kb.gap(end(drive), start(unload), min=0, max=LONGEST_PARKING)
        if previous:
            kb.relate(previous, "before|meets", drive)
        previous = unload
    kb.window("flour", 0, 30, duration=18)
    kb.exclusive(["unload_at_bakery", "flour"], name="ramp")
    return kb.flexible(kb.solve())  # keeps the order on the ramp, and frees the times


def run(kb: KnowledgeBase, drives: Mapping[str, int]) -> dict[Hashable, Any]:
    """Carry the plan out in a world whose drives take so long, giving up the facts that break."""
    dispatcher = kb.dispatcher()
    lengths = {start(f"drive_to_{shop}"): minutes for shop, minutes in drives.items()}
    arrivals: dict[Hashable, Any] = {}  # known to the world alone
    while not dispatcher.done:
        step = dispatcher.next()
        events: list[tuple[Any, Any]] = [(time, point) for point, time in arrivals.items()]
        if step:
            events.append((step[0], step[1][0]))
        time, point = min(events, key=lambda event: event[0])
        try:
            dispatcher.record(point, time)
        except Inconsistent as error:
            print(error)
            for fact in error.conflict:
                kb.retract(fact)
            dispatcher.record(point, time)
        print(f"{time!s:>4}  {'saw' if arrivals.pop(point, None) else 'did'} {point}")
        if point in lengths:
            arrivals[end(point.interval)] = time + lengths[point]
    return dispatcher.times


def main() -> None:
    """An ordinary day, and one with a traffic jam."""
    kb, random = plan(), Random(1)
    print(f"Controllable: {kb.is_controllable()}. By fixed times: {kb.is_controllable(True)}.")
    drives = {shop: random.randint(least, most) for shop, (least, most, _, _) in SHOPS.items()}
    print("\nAn ordinary day")
    run(kb, drives)
    print("\nA traffic jam")
    run(kb, drives | {"florist": 50})


if __name__ == "__main__":
    main()
