"""Dynamic controllability of a network with uncertain durations (STNU). Start at `network.h`."""

from reasoner.engine.stnu._unit import UncertainNetwork

__all__ = ["UncertainNetwork"]
