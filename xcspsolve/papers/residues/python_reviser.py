"""AC variants that are plain Python classes. The engine calls their `seek_support`, and counts their checks.

Such a class sees values and tuples of values, never indexes. Its every verdict is compared, at no count, with a search
from scratch. So a mistake in it is an error that names the value, and never a wrong answer.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import cython
from cython.cimports.xcspsolve.engine.bits import i64, test_bit
from cython.cimports.xcspsolve.engine.domain import index_of, value_at
from cython.cimports.xcspsolve.engine.relation import Relation
from cython.cimports.xcspsolve.engine.store import Store, set_int
from cython.cimports.xcspsolve.papers.residues.reviser import Reviser
from cython.cimports.xcspsolve.runtime.interruption import interrupt

from xcspsolve.errors import UsageError, excerpt

_ABSENT = object()


@cython.final
@cython.cclass
class Trailed:
    """A dictionary that backtracking restores."""

    store: Store
    entries: dict
    # Each change, with what it replaced. The trail restores `length`, and the changes past it are then undone.
    changes: list
    length: cython.p_int

    def __init__(self, store: Store) -> None:
        self.store, self.entries, self.changes, self.length = store, {}, [], store.arena.ints(1)

    def _current(self) -> dict:
        while len(self.changes) > self.length[0]:
            key, value = self.changes.pop()
            if value is _ABSENT:
                del self.entries[key]
            else:
                self.entries[key] = value
        return self.entries

    def get(self, key: Any, default: Any = None) -> Any:
        return self._current().get(key, default)

    def __getitem__(self, key: Any) -> Any:
        return self._current()[key]

    def __contains__(self, key: Any) -> bool:
        return key in self._current()

    def __setitem__(self, key: Any, value: Any) -> None:
        replaced = self.get(key, _ABSENT)
        if self.store.level:
            self.changes.append((key, replaced))
            set_int(self.store, self.length, len(self.changes))
        self.entries[key] = value


@cython.cclass
class PythonReviser(Reviser):
    """A subclass defines `seek_support(self, i, a)`: whether the value a of the scope's variable i has a support."""

    # Turns an exception of the subclass into the one to raise.
    blame = cython.declare(object, visibility="public")
    scratch: cython.p_int

    def __init__(self, store: Store, scope: Sequence[int], relation: Relation) -> None:
        Reviser.__init__(self, store, scope, relation)
        self.scratch = store.arena.ints(self.arity)
        # For Python, which cannot see the field of that name.
        setattr(self, "arity", self.arity)  # noqa: B010

    @property
    def preprocessing(self) -> bool:
        """Whether this is the first propagation, before any search or singleton check."""
        return self.store.preprocessing

    def domain(self, i: int) -> list[int]:
        return list(self.store.domain(self.vars[self.position(i)].id))

    def trailed(self) -> Trailed:
        return Trailed(self.store)

    def is_valid(self, t: Sequence[int] | None) -> bool:
        """Whether all its values are left. None is not valid. This is no check."""
        if t is None:
            return False
        self.read(t, self.scratch)
        for j in range(self.arity):
            if not test_bit(self.vars[j].bits, self.scratch[j]):
                return False
        return True

    def check(self, t: Sequence[int]) -> bool:
        """Whether the constraint allows the tuple. This is one check."""
        self.read(t, self.scratch)
        self.store.checks += 1
        self.store.budget.charge(50)
        return self.relation.allows(self.scratch)

    def tuples(self, i: int, a: int, start: Sequence[int] | None = None) -> Iterator[tuple[int, ...]]:
        """The valid tuples with a at position i, in lexicographic order, from `start` on."""
        t = self.next_valid(i, a, start, False)
        while t is not None and not self.store.budget.must_stop():
            yield t
            t = self.next_valid(i, a, t, True)

    def first_support(self, i: int, a: int, start: Sequence[int] | None = None) -> tuple[int, ...] | None:
        """The first of those that the constraint allows. It makes the same checks as a loop, in compiled code."""
        if start is not None:
            self.read(start, self.scratch)
        if self.search(self.position(i), self.index(i, a), cython.NULL if start is None else self.scratch):
            return self.written()
        return None

    def next_valid(self, i: cython.int, a: int, start: Sequence[int] | None, after: cython.bint) -> tuple | None:
        self.t[i] = self.index(i, a)
        if start is not None:
            self.read(start, self.scratch)
        if not self.first_valid(i, cython.NULL if start is None else self.scratch):
            return None
        return self.written() if not after or self.next_tuple(i, self.arity - 1) else None

    def position(self, i: int) -> int:
        if i not in range(self.arity):
            raise UsageError(f"the scope has no position {excerpt(repr(i))}")
        return i

    def index(self, i: int, value: i64) -> int:
        if (a := index_of(self.vars[self.position(i)], value)) < 0:
            raise UsageError(f"{value} is not a value of the variable at position {i}")
        return a

    @cython.cfunc
    @cython.exceptval(check=True)
    def read(self, t: Any, indexes: cython.p_int) -> cython.void:
        if len(t) != self.arity:
            raise UsageError(f"{excerpt(repr(t))} is not a tuple of {self.arity} values")
        for j in range(self.arity):
            indexes[j] = index_of(self.vars[j], t[j])
            if indexes[j] < 0:
                self.index(j, t[j])

    @cython.cfunc
    def written(self) -> tuple:
        return tuple([value_at(self.vars[j], self.t[j]) for j in range(self.arity)])

    @cython.cfunc
    def seek_support(self, i: cython.int, a: cython.int) -> cython.bint:
        store, value = self.store, value_at(self.vars[i], a)
        found: cython.bint = True
        try:
            if store.budget.stopped:
                return True
            said: cython.bint = bool(cython.cast(object, type(self)).seek_support(self, i, value))
            checks: i64 = store.checks
            found = self.search(i, a, cython.NULL)
            store.checks = checks
            store.budget.credit -= 50
            if said != found and not store.budget.stopped:
                truth = f"no support, but {self.written()} is one" if found else "a support, but it has none"
                raise UsageError(f"seek_support says that the value {value} at position {i} has {truth}")
        except BaseException as error:
            interrupt(store.budget, self.blame(error) if self.blame and isinstance(error, Exception) else error)
        return store.budget.stopped or found


def maker_of(variant: Any, blame: Callable[[Exception], Exception] | None = None) -> Callable[..., Any]:
    """What makes the revisers of a user's class. Refuses a class whose code would never be called."""
    if not isinstance(variant, type) or not issubclass(variant, Reviser):
        raise UsageError("an AC variant must be a subclass of xcspsolve.Reviser")
    for name in ("revise", "propagate", "wake", "search"):
        if hasattr(variant, name):
            raise UsageError(f"{variant.__name__}.{name} would never be called: define seek_support")
    if not hasattr(variant, "seek_support"):
        # Python cannot see a C method, which only a compiled class can have.
        if "__pyx_vtable__" not in vars(variant):
            raise UsageError(f"{variant.__name__} does not define seek_support")
        return variant
    compiled = next(base for base in variant.__mro__ if "__pyx_vtable__" in vars(base))
    if compiled is Reviser:
        variant = type(variant.__name__, (variant, PythonReviser), {})
    elif compiled is not PythonReviser:
        raise UsageError(f"a Python class cannot extend {compiled.__name__}: derive it from xcspsolve.Reviser")

    def make(store: Store, scope: Sequence[int], relation: Relation) -> Any:
        try:
            reviser = variant(store, scope, relation)
            if "arity" not in vars(reviser):
                PythonReviser.__init__(reviser, store, scope, relation)
        except Exception as error:
            raise (blame(error) if blame else error) from None
        reviser.blame = blame
        return reviser

    return make
