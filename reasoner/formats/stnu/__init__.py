"""Networks with uncertain durations, in the GraphML of CSTNU Tool (`.stnu`).

An edge from s to t with the value w says t - s <= w. A contingent link is a pair of edges, with
either plain values or a lower-case and an upper-case one. No point is before the one named Z.
"""

from reasoner.formats.stnu.reader import read
from reasoner.formats.stnu.writer import write

__all__ = ["read", "write"]
