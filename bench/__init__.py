"""Benchmarks of chemosweep beside its peers. Run `python -m bench --help`."""
