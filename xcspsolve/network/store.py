"""A released name of `engine.store`."""

from xcspsolve.engine.store import Store

__all__ = ["Store"]
