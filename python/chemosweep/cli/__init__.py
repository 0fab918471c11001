"""The command line: one module for each command, beside what they share."""
