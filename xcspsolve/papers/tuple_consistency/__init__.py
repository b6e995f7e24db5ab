"""The bounds of the paper on tuple consistency: by projections, and by linear programs."""
