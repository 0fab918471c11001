"""Where a script writes its figures and tables."""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

import chemosweep as cs


class Folder:
    """The folder named on the command line, or else one named after the model."""

    def __init__(self, model: str) -> None:
        parser = argparse.ArgumentParser(description=f"Redo the paper behind the model {model}.")
        parser.add_argument("folder", nargs="?", type=Path, default=Path(model))
        self.path: Path = parser.parse_args().folder
        self.path.mkdir(parents=True, exist_ok=True)
        plt.switch_backend("agg")

    def save(self, ax: Axes, name: str, title: str) -> None:
        ax.set_title(title, fontsize="medium")
        figure = ax.figure.figure
        # Laying out once, here, spares savefig a trial drawing.
        if engine := figure.get_layout_engine():
            engine.execute(figure)
            figure.set_layout_engine(None)
        figure.savefig(self.path / f"{name}.png")
        plt.close(figure)

    def write(self, name: str, text: object) -> None:
        (self.path / name).write_text(f"{text}\n", encoding="utf-8")


def point(model: cs.Model) -> str:
    """The operating point, for a title."""
    return f"Sin = {model.parameters['Sin']:g}, D = {model.parameters['D']:g}"
