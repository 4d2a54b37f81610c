cimport cython

from reasoner.model.constraint cimport Constraint
from reasoner.solver.engines.backlog cimport Backlog


cdef class ChordalAdapter(Backlog):
    cdef readonly object engine
    cdef public object wide
    cdef public set self_contradictions
    cdef public long long facts_added

    @cython.locals(constraint=Constraint)
    cpdef add(self, item)
    @cython.locals(constraint=Constraint)
    cpdef drop(self, item)
    cpdef bint triangulate(self, free_edges, width)
    cdef bint _add_fill(self, free_edges, width)
    cpdef refutation(self)
