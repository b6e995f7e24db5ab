"""The linear relaxation: its rows, the simplex that solves it, and the exact inferences drawn from that."""
