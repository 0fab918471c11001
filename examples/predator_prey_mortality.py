"""Mtar, Fekih-Salem and Sari (2022): mortality makes a predator and its prey oscillate.

python predator_prey_mortality.py [FOLDER]
"""

import numpy as np
from common.comparison import comparison
from common.drawing import (
    BLUE,
    RED,
    blank,
    diagram,
    growth_curves,
    outcomes,
    phase_space,
    predator_growth,
    trajectory,
)
from common.folder import Folder, point
from common.regions import REGION_NAMES
from numpy.typing import NDArray

import chemosweep as cs

NAME = "predator_prey_mortality"
folder, model, names = Folder(NAME), cs.load(NAME), REGION_NAMES[NAME]


def coexistence(dilution: float, feeds: NDArray[np.float64]) -> dict[str, NDArray[np.float64]]:
    """The coexistence state at each `Sin` that has one, with its Routh-Hurwitz quantities."""
    rows = []
    for feed in feeds:
        for found in cs.equilibria(model.with_parameters(Sin=feed, D=dilution)):
            if found.label == "x1+x2":
                hurwitz = cs.toolkit.routh_hurwitz(found)
                third, fourth = hurwitz.coefficients[3], hurwitz.determinants[1]
                pair = found.eigenvalues[found.eigenvalues.imag.argmax()]
                substrate = found.state["S"]
                uptake = dilution * (feed - substrate)
                rows.append([feed, substrate, uptake, third, fourth, pair.real, pair.imag])
    return dict(
        zip(["Sin", "S", "K", "C3", "C4", "real", "imaginary"], np.transpose(rows), strict=True)
    )


case = model.with_parameters(Sin=0.35, D=0.1)
folder.save(predator_growth(case), "fig1", f"Fig. 1: {point(case)}")
cases = [case.with_parameters(Sin=0.26), case, cs.load(NAME, preset="fig2c")]
for panel, case in zip("abc", cases, strict=True):
    folder.save(growth_curves(case), f"fig2{panel}", f"Fig. 2({panel}): {point(case)}")

# C3 stays positive, so there is no fold. C4 changes sign at each Hopf point.
ax = blank("S", "C3")
for dilution in (0.1, 0.25, 0.5, 1):
    along = coexistence(dilution, np.geomspace(0.2, 30, 200))
    ax.plot(along["S"], along["C3"], label=f"D = {dilution}")
ax.set_ylim(0, None)
ax.legend(frameon=False)
folder.save(ax, "fig3", "Fig. 3: C3 along the coexistence state")

for panel, last in zip("abc", (40, 18, 0.9), strict=True):
    along = coexistence(0.25, np.geomspace(0.354, last, 300))
    for figure, quantity in [(4, "K"), (5, "C4")]:
        ax = blank("S", "K = D (Sin - S)" if quantity == "K" else quantity)
        ax.plot(along["S"], along[quantity], "--", color=BLUE, label="unstable")
        stable = np.where(along["C4"] > 0, along[quantity], np.nan)
        ax.plot(along["S"], stable, color=RED, linewidth=2, label="stable")
        ax.axhline(0, color="black", linewidth=0.6)
        ax.legend(frameon=False)
        folder.save(ax, f"fig{figure}{panel}", f"Fig. {figure}({panel}): D = 0.25")

# The paper draws these twice, from formulas and by continuation. Here one figure has both.
for panel, window in zip("abc", [(20, 4), (2.6, 0.3), (0.6, 0.3)], strict=True):
    regions = diagram(model, *window)
    folder.save(regions.plot(names=names), f"fig6_7{panel}", f"Figs. 6 and 7({panel})")
    if panel == "a":
        folder.write("regions.txt", regions.table(names=names, thin_regions=True))

for panel, width in zip("abc", (40, 100, 20), strict=True):
    case = cs.load(NAME, preset=f"fig8{panel}")
    title = f"Fig. 8({panel}): a1 = {case.parameters['a1']:g}, a2 = {case.parameters['a2']:g}"
    folder.save(diagram(case, width, 4).plot(names=names), f"fig8{panel}", title)

for panel, span, view in [("a", (0.3, 0.8), (0.24, 0.44)), ("b", (0.8, 30), (0, 16))]:
    ax = cs.bifurcation_diagram(model, {"Sin": span}).plot(state="S")
    ax.set_ylim(view)
    folder.save(ax, f"fig9{panel}", f"Fig. 9({panel}): D = 0.25")

for panel, span in [("a", (0.36, 40)), ("b", (0.4, 0.8))]:
    along = coexistence(0.25, np.geomspace(*span, 300))
    ax = blank("real part", "imaginary part")
    paired = along["imaginary"] > 0
    for sign in (1, -1):
        real, imaginary = along["real"][paired], sign * along["imaginary"][paired]
        dots = ax.scatter(real, imaginary, s=6, c=along["Sin"][paired])
    ax.axvline(0, color="black", linewidth=0.6)
    ax.locator_params(axis="x", nbins=5)
    ax.figure.colorbar(dots, label="Sin")
    folder.save(ax, f"fig10{panel}", f"Fig. 10({panel}): the complex pair, D = 0.25")

# The values of Sin and the starts are ours, within the intervals that the paper gives.
for figure, feed, factors, end in [
    (11, 0.45, (0.5, 1.5), 500),
    (12, 0.6, (1.1, 1.5), 3000),
    (13, 15, (1.001,), 1000),
]:
    case = model.with_parameters(Sin=feed)
    centre = cs.equilibria(case)[-1].state
    starts = [[centre["S"], factor * centre["x1"], centre["x2"]] for factor in factors]
    title = f"Fig. {figure}: {point(case)}"
    folder.save(phase_space(case, starts, end, only="x1+x2"), f"fig{figure}", title)
    folder.save(trajectory(case, starts[-1], min(end, 700)).plot(), f"fig{figure}_time", title)

# Not in the paper, which finds the cycles by simulation at a few points.
folder.save(outcomes(model, 20, 4).plot(), "extra_outcomes", "Outcomes")

folder.write("values.md", comparison(NAME))
