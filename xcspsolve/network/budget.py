"""A released name of `runtime.budget`."""

from xcspsolve.runtime.budget import Budget

__all__ = ["Budget"]
