cimport cython

from reasoner.model.constraint cimport Constraint, Variable, has_holes
from reasoner.solver.engines.backlog cimport Backlog

cdef int COMPOUND, METRIC_COMPOUND


cdef class StnAdapter(Backlog):
    cdef readonly object engine
    cdef public object scale, lazy_clauses
    cdef object _search, _reads, _finder
    cdef public dict _denominators, _users
    cdef public bint is_solved, has_given_up, _has_lost_one

    @cython.locals(variable=Variable)
    cpdef add(self, item)
    @cython.locals(constraint=Constraint)
    cpdef drop(self, item)
    cdef _add_constraint(self, Constraint constraint)
    @cython.locals(first=tuple, last=tuple)
    cdef _add_difference(self, id, earlier, later, tuple allowed)
    cdef _drop_id(self, id)
    cdef _scaled_for(self, id, value)
    cpdef reads(self)
    cpdef tuple window(self, node, side)
    cpdef exact(self, whole)
    cpdef bint is_too_fine(self)
    cpdef solve(self, backtracks, steps=*)
