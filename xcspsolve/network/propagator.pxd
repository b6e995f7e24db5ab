from xcspsolve.engine.propagator cimport *
