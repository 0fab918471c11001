"""Sweeps cut into blocks, which can run on a Dask cluster and be kept in a Zarr store."""
