from reasoner.solver.constraint cimport Constraint
from reasoner.solver.follower cimport Follower


cdef class Witness(Follower):
    cdef public object graph, _scale

    cpdef add(self, item)
    cpdef drop(self, item)
    cdef _add_constraint(self, Constraint constraint)
    cdef _add_difference(self, fact, earlier, later, tuple allowed)
    cdef _scaled(self, value)
    cdef _exact(self, whole)
    cpdef solve(self, deadline, patience)
