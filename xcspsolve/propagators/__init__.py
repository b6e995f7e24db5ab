"""Released names of what is now in `papers.residues`."""
