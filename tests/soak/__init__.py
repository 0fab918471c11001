"""Random models from a broad grammar, and a judge of each analysis. Run `python -m soak --help`."""
