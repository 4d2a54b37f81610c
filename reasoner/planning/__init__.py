"""For planners: a stand-in for unified-planning's temporal network, and a loader for its plans."""

from reasoner.planning.bounds import Bound
from reasoner.planning.stn import SimpleTemporalNetwork
from reasoner.planning.stn_plan import from_stn_plan

__all__ = ["Bound", "SimpleTemporalNetwork", "from_stn_plan"]
