"""A released name of `papers.residues.registry`."""

from xcspsolve.papers.residues.registry import AC, TABLE

__all__ = ["AC", "TABLE"]
