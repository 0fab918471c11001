"""Alsahafi and Woodcock (2021): mutual inhibition, with a virus of the first species.

python virus.py [FOLDER]
"""

import numpy as np
from common.comparison import comparison
from common.drawing import diagram, outcomes, trajectory
from common.folder import Folder, point

import chemosweep as cs

NAME = "virus"
folder, model = Folder(NAME), cs.load(NAME)

# The start of Fig. 2 is ours, and so are S and v on the map of Fig. 6.
for figure, feed, dilution, start, end in [
    (2, 18, 1, (1.5, 3, 1, 2.5), 100),
    (3, 16.56, 0.92, (1.5, 3, 1, 2.5), 400),
    (4, 12.06, 0.67, (1.5, 3, 1, 2.5), 150),
    (5, 12.06, 0.67, (1.5, 3, 5, 5), 50),
]:
    case = model.with_parameters(Sin=feed, D=dilution)
    folder.save(
        trajectory(case, start, end).plot(), f"fig{figure}", f"Fig. {figure}: {point(case)}"
    )

values = np.linspace(0.02, 12, 240)
basins = cs.basins(case, {"x1": values, "x2": values}, {"S": 1.5, "v": 2.5})
folder.save(basins.plot(), "fig6", f"Fig. 6: {point(case)}, from S = 1.5, v = 2.5")

# The rest is not in the paper, which concludes that one species always dies out.
regions = diagram(model, 20, 1.1)
folder.save(regions.plot(), "extra_diagram", "Operating diagram")
folder.write("regions.txt", regions.table(thin_regions=True))
folder.save(diagram(model, 5, 0.2).plot(), "extra_diagram_low", "Operating diagram at low D")

for name, title, feed, dilution in [
    ("outcomes", "Outcomes", 20, 1.1),
    ("outcomes_low", "Outcomes at low D", 4, 0.2),
]:
    folder.save(outcomes(model, feed, dilution).plot(), f"extra_{name}", title)

case = model.with_parameters(Sin=0.5, D=0.02)
run = trajectory(case, (0.5, 0.1, 0.1, 0.1), 3000)
folder.save(run.plot(), "extra_coexistence", f"All three persist: {point(case)}")

case = model.with_parameters(Sin=0.66, D=0.02)
ax = cs.limit_cycles(case).plot(states=["x2", "v"])
folder.save(ax, "extra_cycle", f"A stable cycle: {point(case)}")
line = cs.bifurcation_diagram(case, {"Sin": (0, 1)})
folder.save(line.plot(state="x2"), "extra_branches", "Steady states and cycles: D = 0.02")

# A slice through the three-species state meets all three basins.
case = model.with_parameters(Sin=1.9, D=0.088)
[centre] = [e.state for e in cs.equilibria(case) if e.stable and e.label == "x1+x2+v"]
axes = {"x1": np.linspace(0.01, 1.6, 160), "x2": np.linspace(0.01, 1.8, 160)}
basins = cs.basins(case, axes, {"S": centre["S"], "v": centre["v"]})
folder.save(basins.plot(), "extra_three_basins", f"Three stable states: {point(case)}")

folder.write("values.md", comparison(NAME))
