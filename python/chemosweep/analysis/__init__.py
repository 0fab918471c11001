"""One module per question, each with its result type. The numerics are in the core."""
