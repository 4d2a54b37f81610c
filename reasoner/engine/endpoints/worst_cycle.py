"""By how much bounds that contradict are too tight, at the worst."""

import cython
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.endpoints.bounds import NONE, PENDING
    from reasoner.engine.endpoints.graph import EndpointGraph
    from reasoner.engine.endpoints.records import Time, tiny_time


def worst_cycle(endpoints: EndpointGraph, hub: cython.int) -> cython.bint:
    """Make the graph's `cycle` its longest, in order from the hub, if every cycle passes there.

    The graph is of no further use.
    """
    graph, sweep = endpoints.graph, endpoints.sweep
    closing: vector[cython.int] = vector[cython.int]()
    for index in range(cython.cast(cython.int, graph.bounds.size())):
        is_waiting = graph.bounds[index].role == PENDING
        if graph.bounds[index].ends[1] == hub and (is_waiting or graph.is_in_force(index)):
            closing.push_back(index)
            graph.destroy(index)
    if not endpoints.propagate():
        return False
    sweep.reset()
    sweep.offer(hub, tiny_time(0), NONE)
    sweep.explore(0, NONE)
    worst = NONE
    least: Time = tiny_time(0)
    for index in closing:
        tail = graph.bounds[index].ends[0]
        if sweep.state[tail]:
            slack: Time = sweep.slack[tail] + graph.slack(index)
            if slack < least:
                worst, least = index, slack
    assert worst != NONE, "the bounds contradict"
    backwards: vector[cython.int] = vector[cython.int]()
    backwards.push_back(worst)
    sweep.trace(graph.bounds[worst].ends[0], 0, cython.address(backwards))
    graph.cycle.clear()
    while not backwards.empty():
        graph.cycle.push_back(backwards.back())
        backwards.pop_back()
    return True
