from xcspsolve.papers.residues.reviser cimport *
