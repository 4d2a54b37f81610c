from reasoner.model.constraint cimport Variable

cdef object START, END, Endpoint


cdef class Scope:
    cdef public object next_id

    cpdef tuple mention(self, name, bint new_is_point)
    cpdef Variable declared(self, name, bint is_point)


cpdef tuple as_term(name, Variable variable)
