from reasoner.solver.constraint cimport Constraint
from reasoner.solver.follower cimport Follower


cdef class Propagation(Follower):
    cdef public object network
    cdef public set self_contradictions
    cdef public long long _upkeep_allowance

    cpdef add(self, item)
    cpdef drop(self, item)
    cpdef bint triangulate(self, size)
