"""Mtar and Fekih-Salem (2024): two competitors that inhibit each other.

python mutual_inhibition.py [FOLDER]
"""

from itertools import product

from common.comparison import comparison
from common.drawing import diagram, growth_curves, phase_space
from common.folder import Folder, point
from common.regions import REGION_NAMES

import chemosweep as cs

NAME = "mutual_inhibition"
folder, model, names = Folder(NAME), cs.load(NAME), REGION_NAMES[NAME]

# The curves cross only where each species alone is stable. The points are those of Fig. 5.
for panel, dilution in zip("abc", (0.7, 0.5, 0.2), strict=True):
    case = model.with_parameters(D=dilution)
    folder.save(growth_curves(case), f"fig1{panel}", f"Fig. 1({panel}): {point(case)}")

# The one point of codimension two is a double transcritical point.
for panel, window in [("a", (5, 5)), ("b", (1, 2))]:
    regions = diagram(model, *window)
    folder.save(regions.plot(names=names), f"fig2{panel}", f"Fig. 2({panel}): operating diagram")
    folder.save(regions.curves.plot(), f"fig3{panel}", f"Fig. 3({panel}): bifurcation curves")
folder.write("regions.txt", regions.table(names=names))

for panel, span, view in [("a", (0, 5), (0, 1.05)), ("b", (0.3, 0.7), (0.36, 0.68))]:
    ax = cs.bifurcation_diagram(model, {"D": span}).plot(state="S")
    ax.set_ylim(view)
    folder.save(ax, f"fig4{panel}", f"Fig. 4({panel}): Sin = 1")

starts = list(product((0.1, 1), (0.02, 0.5), (0.02, 0.6)))
for panel, dilution in zip("abc", (0.7, 0.2, 0.5), strict=True):
    case = model.with_parameters(D=dilution)
    folder.save(phase_space(case, starts, 200), f"fig5{panel}", f"Fig. 5({panel}): {point(case)}")

folder.write("values.md", comparison(NAME))
