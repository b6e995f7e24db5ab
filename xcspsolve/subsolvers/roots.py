"""What copies of one network tell each other."""

import cython
from cython.cimports.xcspsolve.engine.store import Store


def narrow(store: Store, other: Store) -> None:
    """At both roots: takes from the domains of `store` what the same variables have lost in `other`."""
    store.reason = cython.NULL
    store.budget.credit -= store.n
    if other.failed:
        store.fail()
    for i in range(min(store.n, other.n)):
        x, y = store.vars[i], other.vars[i]
        if x.words:
            store.keep(x, y.bits)
        else:
            store.set_bounds(x, y.min, y.max)
