"""Options, results, and the driver that wires a run from them."""
