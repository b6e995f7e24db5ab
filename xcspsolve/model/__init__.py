"""The immutable instance and its evaluator, which shares no code with the propagators."""
