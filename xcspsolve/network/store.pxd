from xcspsolve.engine.store cimport *
