"""Clause learning over bounds and optional differences, with resources. Start at `engine.h`."""

from reasoner.engine.search._unit import LearningSearch

__all__ = ["LearningSearch"]
