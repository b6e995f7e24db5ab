"""The algorithms of the five papers, as published. Their counts are cited, and must never move."""
