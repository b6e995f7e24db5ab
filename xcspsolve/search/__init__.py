"""Backtracking search: branching, heuristics, restarts and nogoods."""
