"""A released name of `papers.residues.reviser`."""

from xcspsolve.papers.residues.reviser import Reviser

__all__ = ["Reviser"]
