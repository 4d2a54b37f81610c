"""A colour for each value of a property."""

from __future__ import annotations

from collections import Counter

from reasoner.plot.schedule import Schedule
from reasoner.plot.style import PALETTE, SLATE
from reasoner.plot.words import value_text


class Colours:
    """`of` has each variable's colour, and `meanings` what the key says of each colour.

    If the palette is too short, the commonest values have a colour of their own.
    """

    def __init__(self, schedule: Schedule, key: str) -> None:
        values = schedule.classes_by(key)
        if all(value is None for value in values):
            raise schedule.words.missing(key, "there are no colours")
        counts = Counter(value for value in values if value is not None)
        commonest = {value for value, _ in counts.most_common(len(PALETTE))}
        own = dict(zip((value for value in counts if value in commonest), PALETTE, strict=False))
        self.of = [own.get(value, SLATE) for value in values]
        self.meanings = {colour: value_text(key, value) for value, colour in own.items()}
        self.meanings[SLATE] = "other" if len(counts) > len(own) else value_text(key, None)
