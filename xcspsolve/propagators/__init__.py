"""Compiled filtering algorithms: the generic revisers, tables, and one file per family of constraints."""
