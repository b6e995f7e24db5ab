from xcspsolve.engine.domain cimport *
