cimport cython

from reasoner.containers cimport IdTable
from reasoner.model.constraint cimport Constraint, Variable
from reasoner.solver.engines.backlog cimport Backlog
from reasoner.solver.engines.chordal cimport ChordalAdapter
from reasoner.solver.engines.stn cimport StnAdapter

cdef int COMPOUND, CONVEX, METRIC_COMPOUND, SIMPLE_BOUNDS


@cython.final
cdef class Problem:
    cdef public IdTable constraints, variables
    cdef public list assumptions, class_counts, searches
    cdef public long long metric_count, disjunctive_count, anchored_count
    cdef public object verdict, threads
    cdef public bint is_lasting, is_optimised
    cdef public set core
    cdef public ChordalAdapter chordal
    cdef public double too_wide_from
    cdef public StnAdapter stn
    cdef public Backlog components, news
    cdef public object control, snapshot, profile, z3_context
    cdef public set traced
    cdef public dict past_work, compounds

    @cython.locals(twin=Problem)
    cpdef Problem copy(self)
    cpdef declare(self, Variable variable)
    cpdef forget(self, Variable variable)
    cpdef add(self, Constraint constraint)
    cpdef drop(self, Constraint constraint)
    @cython.locals(class_=int)
    cdef _tally(self, Constraint constraint, int change)
    cdef _note(self, item, bint came)
    cpdef bint is_simple_temporal(self)
    cpdef bint has_hard_disjunctions(self)
    cpdef StnAdapter stn_adapter(self)
    cpdef ChordalAdapter chordal_adapter(self)
    @cython.locals(constraint=Constraint, cells="int[::1]", place=Py_ssize_t)
    cpdef masks(self)
