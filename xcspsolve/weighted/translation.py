"""A released name of `translate.costs`."""

from xcspsolve.translate.costs import instance_of, network_of

__all__ = ["instance_of", "network_of"]
