"""Result files: netCDF, Zarr and CSV."""
