"""Local search on weighted violations."""
