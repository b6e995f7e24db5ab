"""The reader and the writer of XCSP 2."""
