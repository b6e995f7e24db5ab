"""Cost networks, the transfers that keep every assignment's cost, and the classical soft consistencies."""
