"""The compiled network: domains, the trail, relations and the propagator interface."""
