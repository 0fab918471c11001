"""A module for each result: its class, its layout in a file and its rows in a table."""
