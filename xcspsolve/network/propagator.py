"""A released name of `engine.propagator`."""

from xcspsolve.engine.propagator import Propagator

__all__ = ["Propagator"]
