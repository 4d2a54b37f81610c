"""Which `complete` event of a trace ends which `start`."""

from __future__ import annotations

from collections import OrderedDict, defaultdict
from collections.abc import Hashable

from reasoner.formats.xes.markup import NAME, Event

TRANSITION = "lifecycle:transition"
_INSTANCE, _RESOURCE = "concept:instance", "org:resource"
_ABORTS = {"ate_abort", "pi_abort"}  # which end a running activity in the standard model


def pairs_in(events: list[Event]) -> list[tuple[Event, Event | None]]:
    """Each start with its completion, and each other event with `None`.

    Of the open starts with its name and instance, an event ends the first that has its resource,
    or else the first of all. After an abort, that start stays alone.
    """
    pairs: list[tuple[Event, Event | None]] = []
    # The places of the open starts, under their activity and again with their resource.
    open_starts: dict[Hashable, OrderedDict[int, None]] = defaultdict(OrderedDict)
    for event in events:
        transition = event.attributes.get(TRANSITION, "").lower()
        if transition == "start":
            for key in _keys(event):
                open_starts[key][len(pairs)] = None
        elif open_starts and (transition == "complete" or transition in _ABORTS):
            place = next((place for key in _keys(event) for place in open_starts[key]), None)
            if place is not None:
                for key in _keys(pairs[place][0]):
                    del open_starts[key][place]
                if transition == "complete":
                    pairs[place] = pairs[place][0], event
                    continue
        pairs.append((event, None))
    return pairs


def _keys(event: Event) -> tuple[Hashable, Hashable]:
    activity = event.attributes.get(NAME), event.attributes.get(_INSTANCE)
    return (*activity, event.attributes.get(_RESOURCE)), activity
