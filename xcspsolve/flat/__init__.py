"""The flat model: what an instance says, in a few kinds of item. Presolve rewrites it, and networks load from it."""
