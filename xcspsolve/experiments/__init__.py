"""Generators, batch runs, result tables and plots."""
