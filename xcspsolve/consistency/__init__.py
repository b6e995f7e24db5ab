"""Propagation schemes, their control, and the consistencies stronger than AC."""
