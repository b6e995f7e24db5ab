"""A released name of `solver.soft_bounds`."""

from xcspsolve.solver.soft_bounds import enforce

__all__ = ["enforce"]
