"""Clause learning over bounds and optional differences, with resources. Start at `engine.h`."""

from reasoner.engine.search._unit import LearningSearch, place

__all__ = ["LearningSearch", "place"]
