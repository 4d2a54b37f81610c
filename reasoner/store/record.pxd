cimport cython

from reasoner.containers cimport IdTable, Incidence, exempt, is_acyclic
from reasoner.facts.fact cimport Fact
from reasoner.facts.scope cimport Scope, as_term
from reasoner.model.constraint cimport Constraint, Variable
from reasoner.solver.solver cimport Solver

cdef object Endpoint, Period
cdef type Description
cdef int FIRST_INDEX


cdef class Record(Scope):
    cdef readonly Solver solver
    cdef readonly dict variables, named, descriptions, blocks, withheld, arrived, departed
    cdef readonly IdTable facts
    cdef readonly list log, listeners
    cdef public object property_index, tolerance
    cdef readonly object calendar
    cdef dict _working_kinds
    cdef readonly int clocks
    cdef readonly long long fact_changes, rows_in_columns, facts_in_columns
    cdef Incidence _incidence
    cdef list _clock_counts
    cdef long long _declared
    cdef dict _free_indexes

    @cython.locals(twin=Record)
    cpdef Record copy(self)
    cpdef Variable variable(self, name)
    @cython.locals(variable=Variable)
    cpdef Variable find(self, name)
    @cython.locals(variable=Variable)
    cpdef tuple term(self, name)
    cpdef Fact fact(self, fact)
    @cython.locals(variable=Variable)
    cpdef tuple mention(self, name, bint new_is_point)
    @cython.locals(variable=Variable)
    cpdef Variable declared(self, name, bint is_point)
    @cython.locals(variable=Variable, free=dict)
    cdef Variable _declare(self, name, bint is_point)
    @cython.locals(constraint=Constraint)
    cpdef Fact state(self, kind, tuple arguments, name, source, weight)
    cpdef admit(self, Fact fact)
    cpdef withhold(self, Fact fact)
    cpdef enter(self, item)
    cpdef leave(self, item)
    @cython.locals(failed_at=Py_ssize_t)
    cpdef undo(self, Py_ssize_t length)
    @cython.locals(variable=Variable)
    cdef _put(self, item)
    @cython.locals(variable=Variable)
    cdef _take(self, item)
    cdef _tell_listeners(self, Variable variable)
    @cython.locals(constraint=Constraint, variables=tuple, variable=Variable)
    cdef _put_fact(self, Fact fact, bint is_admitted)
    @cython.locals(constraint=Constraint, variables=tuple, variable=Variable)
    cdef _take_fact(self, Fact fact)
    @cython.locals(admitted=int)
    cdef _release_clocks(self, int released, long long times)
    cdef _count_in_columns(self, long long rows, long long facts)


cdef _check_hashable(name)
cdef bint _is_plain(name)
cdef bint _is_fixed(name)
