"""The papers' search: binary branching, the named orders, and restarts with nogoods."""
