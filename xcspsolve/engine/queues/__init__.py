"""The schemes that run propagators to their fixed point."""
