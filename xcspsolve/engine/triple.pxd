from xcspsolve.engine.literal cimport Literal

cdef inline object triple_or(Literal* literal, object otherwise):
    # A literal as Python code takes it: (variable, op, value).
    if literal:
        return literal.x.id, literal.op, literal.value
    return otherwise
