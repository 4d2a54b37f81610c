import cython

cdef object WHOLE
cdef dict _BASIC
cdef list _spelled_out, _of_intervals
cdef tuple _INTERVALS


cdef _new(mask, kinds, spelled, symbolic)
cdef _lasting(mask, kinds)
cpdef tuple new_kinds(relation)
cpdef tuple read_between(relation, a, b)
@cython.locals(mask=long, bit=long, names=list)
cpdef as_relation(relation)
