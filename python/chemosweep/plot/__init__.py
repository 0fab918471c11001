"""Drawing. Only the `plot` methods import these modules, so Matplotlib loads on demand."""
