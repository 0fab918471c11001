"""Fekih-Salem, Sari and Abdellatif (2011): coexistence through interference.

python interference.py [FOLDER]
"""

import numpy as np
from common.comparison import comparison
from common.drawing import BLUE, GREEN, ORANGE, blank, diagram, mark_steady_states, trajectory
from common.folder import Folder, point
from common.formulas import growth
from matplotlib.axes import Axes

import chemosweep as cs

NAME = "interference"
folder = Folder(NAME)


def characteristics(model: cs.Model, top: float) -> Axes:
    """The level of x2 that stops x1 growing, that stops x2 growing, and that uses all the feed."""
    values = model.parameters
    substrate = np.linspace(1e-3, values["Sin"], 400)
    first, second = (growth(model, species, S=substrate) for species in (1, 2))
    supply = values["D"] * (values["Sin"] - substrate)
    ax = blank("S", "x2")
    ax.plot(substrate, (first - values["D1"]) / values["d1"], color=BLUE, label=r"$\xi_1$")
    ax.plot(substrate, (second - values["D2"]) / values["d2"], color=ORANGE, label=r"$\xi_2$")
    ax.plot(substrate, values["y2"] * supply / second, color=GREEN, label=r"$\xi_3$")
    mark_steady_states(ax, model, ["S", "x2"])
    ax.set(xlim=(0, values["Sin"]), ylim=(0, top))
    ax.legend(frameon=False, loc="upper left")
    return ax


# Figs. 1 to 5 of the paper are sketches.
for figure, preset, top, start, end in [
    (6, "case1", 0.6, (2, 0.5, 1), 80),
    (7, "case2", 0.3, (1, 2, 0.5), 200),
    (8, "case3", 0.6, (1, 0.5, 1.5), 400),
]:
    model = cs.load(NAME, preset=preset)
    title = f"Fig. {figure}: {point(model)}"
    folder.save(characteristics(model, top), f"fig{figure}_left", title)
    folder.save(trajectory(model, start, end).plot(), f"fig{figure}_right", title)

# The paper has no operating diagram.
regions = diagram(cs.load(NAME, preset="case3"), 2, 2)
folder.save(regions.plot(), "extra_diagram", "Operating diagram for the parameters of Fig. 8")
folder.write("regions.txt", regions.table())

folder.write("values.md", comparison(NAME))
