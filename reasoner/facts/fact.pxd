cimport cython

from reasoner.model.constraint cimport Constraint


@cython.final
cdef class Fact:
    cdef readonly object _kind, _name, _source, _weight, _block_key
    cdef readonly tuple _values
    cdef readonly Constraint _constraint
    cdef readonly int _clocks
