"""The learning search: CDCL with difference logic and resources. Start at `engine.h`."""

from reasoner.engine.search._unit import LearningSearch, ScheduleImprover, place

__all__ = ["LearningSearch", "ScheduleImprover", "place"]
