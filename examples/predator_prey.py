"""Mtar, Fekih-Salem and Sari (2021): a predator and its prey that share a substrate.

python predator_prey.py [FOLDER]
"""

from common.comparison import comparison
from common.drawing import diagram, growth_curves, predator_growth
from common.folder import Folder, point
from common.regions import REGION_NAMES

import chemosweep as cs

NAME = "predator_prey"
folder, model, names = Folder(NAME), cs.load(NAME), REGION_NAMES[NAME]

# Coexistence is where the curves of the two species cross. Fig. 1 states no operating point.
bistable = model.with_parameters(Sin=3.8, D=0.5)
folder.save(predator_growth(bistable), "fig1a", f"Fig. 1(a): {point(bistable)}")
folder.save(growth_curves(bistable), "fig1bc_4c", f"Figs. 1(b, c) and 4(c): {point(bistable)}")
for panel in "abc":
    case = cs.load(NAME, preset=f"fig2{panel}")
    folder.save(growth_curves(case), f"fig2{panel}", f"Fig. 2({panel}): {point(case)}")

# Total mass tends to Sin, so the long run is that of a planar model. The points of Fig. 3 are ours.
for figure, points in [
    (3, [(15.0, 1.0), (4.0, 0.8), (1.0, 1.5)]),
    (7, [(2.5, 0.3), (2.9, 0.3), (10.0, 0.45)]),
]:
    for panel, (feed, dilution) in zip("abc", points, strict=True):
        case = model.with_parameters(Sin=feed, D=dilution)
        ax = cs.toolkit.phase_portrait(case).plot()
        folder.save(ax, f"fig{figure}{panel}", f"Fig. {figure}({panel}): {point(case)}")

regions = diagram(model, 50, 3)
folder.save(regions.curves.plot(), "fig4a", "Fig. 4(a): bifurcation curves")
folder.save(regions.plot(names=names), "fig4b_5b", "Figs. 4(b) and 5(b): L2 = 1.5")
folder.write("regions.txt", regions.table(names=names))

# The paper finds J2 empty in Fig. 5(a) and J3 in Fig. 5(c): one is thin, the other out of view.
for file, title, saturation, feed in [
    ("fig5a", "Fig. 5(a)", 0.1, 10),
    ("fig5c", "Fig. 5(c)", 10, 50),
    ("fig5c_wide", "Fig. 5(c), wider", 10, 250),
]:
    ax = diagram(model.with_parameters(L2=saturation), feed, 3).plot(names=names)
    folder.save(ax, file, f"{title}: L2 = {saturation}")

line = cs.bifurcation_diagram(model.with_parameters(D=0.5), {"Sin": (0, 12)})
for state in model.species:
    folder.save(line.plot(state=state), f"fig6_{state}", "Fig. 6: D = 0.5")

folder.write("values.md", comparison(NAME))
