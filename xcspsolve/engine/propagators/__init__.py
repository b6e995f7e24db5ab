"""Compiled filtering algorithms: tables, and one file per family of constraints."""
