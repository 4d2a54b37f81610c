"""Path consistency on a whole matrix, with the convex labels dealt with in bulk."""

import cython

if not cython.compiled:
    from reasoner.engine.allen.dense import DenseNetwork
    from reasoner.engine.allen.orderings import Orderings
    from reasoner.engine.allen.tables import converse
    from reasoner.engine.allen.tuning import BACKLOG_GROWTH, PAIRS_AT_A_TIME


def close(network: DenseNetwork) -> bool:
    """Enforce path consistency. False if a label becomes empty."""
    orderings = Orderings(network)
    consistent: cython.bint = True
    backlog: cython.size_t = 0  # as it was after the last pass over the orderings
    with cython.nogil:
        while consistent and network.queue.occupied:
            if network.queue.length() > BACKLOG_GROWTH * (backlog + network.size):
                consistent = orderings.derive() and narrow_by_orderings(network, orderings)
                backlog = network.queue.length()
            else:
                consistent = network.revise_pairs(PAIRS_AT_A_TIME)
    return bool(consistent)


@cython.cfunc
@cython.nogil
@cython.exceptval(-1)
def narrow_by_orderings(network: DenseNetwork, orderings: Orderings) -> cython.bint:
    """Leave only the pairs waiting whose labels say more than the orderings.

    Convex relations compose by transitivity on endpoints, so two that say no more than the closed
    orderings have nothing to add to the third side of their triangle.
    """
    network.queue.clear()
    for row in range(network.size):
        network.spend(8 * network.size)
        for column in range(row + 1, network.size):
            convex, old = orderings.label(row, column), network.label(row, column)
            label = old & convex
            if not label:
                return False
            if label != old:
                network.labels[row * network.stride + column] = label
                network.labels[column * network.stride + row] = converse(label)
            network.waiting[row * network.stride + column] = False
            if label != convex:
                network.await_revision(row, column, label)
    return True
