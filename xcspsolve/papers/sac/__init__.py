"""Singleton arc consistency: the six algorithms of the greedy-SAC paper."""
