"""What a base counts time in. Each fact admits some clocks; a base uses one that all admit."""

from reasoner.algebra.values import Unit
from reasoner.errors import InvalidInput

# A set of clocks is a mask over these, the plainest first. On the second, times are durations
# since time zero.
_CLOCKS = (Unit.NUMBER, Unit.DURATION, Unit.NAIVE, Unit.AWARE)
ANY_CLOCK = 0b1111
PLAINEST = tuple(_CLOCKS[(mask & -mask).bit_length() - 1] for mask in range(ANY_CLOCK + 1))
AS_TIME: dict[Unit | None, int] = {None: 0b0011, **{u: 1 << i for i, u in enumerate(_CLOCKS)}}
_AS_LENGTH: dict[Unit | None, int] = {None: ANY_CLOCK, Unit.NUMBER: 0b0001, Unit.DURATION: 0b1110}


def as_length(unit: Unit | None) -> int:
    """The clocks on which a length of time can have that unit."""
    if unit not in _AS_LENGTH:
        if unit and not unit.is_dated:
            return _AS_LENGTH[unit.plain]
        raise InvalidInput("expected a length of time, such as 90 or 90min, but got a date")
    return _AS_LENGTH[unit]


def plainest(clocks: int) -> Unit:
    """The unit of absolute times on the plainest of the clocks."""
    return PLAINEST[clocks]


def shared(held: int, given: int) -> int:
    """The clocks that suit both."""
    if not held & given:
        raise InvalidInput(
            f"cannot mix {plainest(given).value} with {plainest(held).value} in one base"
        )
    return held & given
