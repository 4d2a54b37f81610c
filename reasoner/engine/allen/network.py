"""What a search needs of a network: labels that narrow for a reason, and can be put back."""

from collections.abc import Callable

import cython
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.allen.records import Literal, Step
    from reasoner.engine.allen.tables import NONE, run_poll
    from reasoner.engine.allen.tuning import EDGES_BETWEEN_POLLS, TRIANGLES_A_STEP
    from reasoner.engine.common import Fallible

# A step's reason is this, or `DECIDED - 1 - n` for nogood n. The network's own are from zero up.
DECIDED = cython.declare(cython.int, -1)


@cython.cclass
class Network:
    """Each edge has a key, which is its place in `labels`."""

    labels: vector[cython.ushort]
    keeps_trail: cython.bint
    trail: vector[Step]  # labels as they were, and why they changed
    conflict: Step  # the step that would have emptied a label
    causes: vector[Literal]  # the result of `explain`
    poll: Callable[[], None]
    until_poll: cython.longlong

    def work(self) -> dict[str, int]:
        raise NotImplementedError

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def restrict(self, key: cython.int, mask: cython.int, reason: cython.int) -> cython.bint:
        """Intersect a label. False if nothing would be left."""
        raise NotImplementedError

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def propagate(self) -> cython.bint:
        """Draw some consequences of the steps so far. False on a conflict."""
        raise NotImplementedError

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def is_at_rest(self) -> cython.bint:
        """Whether all consequences of the steps so far have been drawn."""
        raise NotImplementedError

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def undo(self, trail_length: cython.size_t) -> Fallible:
        """Take steps back. Propagation may go on only from a length at which it was at rest."""
        raise NotImplementedError

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def explain(self, step: Step, lost: cython.int) -> cython.int:
        """List as `causes` the absent relations that remove `lost`, and return what they leave.

        The step is the conflict, or has just been taken back.
        """
        raise NotImplementedError

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def suggestion(self, key: cython.int) -> cython.int:
        """A basic relation that is likely to fit, or zero."""
        return 0

    @cython.cfunc
    @cython.nogil
    def loose_end(self, keys: cython.int) -> Literal:
        """A decision that the first `keys` edges need though they are settled, or the key NONE."""
        return Literal(NONE, 0)

    @cython.final
    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1)
    def spend(self, triangles: cython.longlong) -> Fallible:
        """Count work in revised triangles, and poll every few milliseconds of it."""
        self.until_poll -= triangles
        if self.until_poll < 0:
            self.until_poll = EDGES_BETWEEN_POLLS * TRIANGLES_A_STEP
            with cython.gil:
                run_poll(self.poll)
