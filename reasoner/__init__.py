"""An exact, incremental knowledge base of intervals, points, numbers and dates."""

from reasoner import _checked_build  # noqa: F401

# isort: split
from reasoner import old_pickles
from reasoner.algebra.ranges import Range, Ranges
from reasoner.algebra.relation import Relation
from reasoner.algebra.work_calendar import WorkCalendar
from reasoner.batch import Verdict, check_files
from reasoner.comparing import Comparison, compare
from reasoner.errors import (
    Inconsistent,
    InvalidInput,
    MissingExtra,
    ReasonerError,
    StorageError,
    Timeout,
    TooLarge,
    UnknownName,
)
from reasoner.facts.fact import Fact
from reasoner.facts.names import Endpoint, end, start
from reasoner.facts.periods import Period, period
from reasoner.formats import holidays as _holidays  # noqa: F401
from reasoner.formats.files import load, load_all, read_into
from reasoner.formats.notes import FormatWarning
from reasoner.knowledge import KnowledgeBase
from reasoner.planning.plan import Plan, schedule
from reasoner.queries.dispatcher import Dispatcher
from reasoner.queries.explanation import Explanation
from reasoner.queries.network import Network
from reasoner.queries.stats import Stats
from reasoner.queries.timetable import Timetable, Timing
from reasoner.queries.watches import Watch
from reasoner.solver.profile import Profile

old_pickles.register()

__version__ = "0.1.0"
__all__ = [
    "Comparison",
    "Dispatcher",
    "Endpoint",
    "Explanation",
    "Fact",
    "FormatWarning",
    "Inconsistent",
    "InvalidInput",
    "KnowledgeBase",
    "MissingExtra",
    "Network",
    "Period",
    "Plan",
    "Profile",
    "Range",
    "Ranges",
    "ReasonerError",
    "Relation",
    "Stats",
    "StorageError",
    "Timeout",
    "Timetable",
    "Timing",
    "TooLarge",
    "UnknownName",
    "Verdict",
    "Watch",
    "WorkCalendar",
    "check_files",
    "compare",
    "end",
    "load",
    "load_all",
    "period",
    "read_into",
    "schedule",
    "start",
]
