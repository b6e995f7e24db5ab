"""The released Python interface to cost networks."""
