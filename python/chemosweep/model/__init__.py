"""Equations as text, and the algebra that prepares them for the core."""
