"""A window for exploring a model with the mouse. Importing it imports Matplotlib."""

from chemosweep.explorer.display import NoDisplayError
from chemosweep.explorer.window import Explorer

__all__ = ["Explorer", "NoDisplayError"]
