"""Figures that several of the papers have."""

from collections.abc import Iterable, Sequence

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

import chemosweep as cs
from common.formulas import growth, removal

BLUE, ORANGE, GREEN, RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"


def blank(horizontal: str, vertical: str) -> Axes:
    _, ax = plt.subplots(figsize=(5.6, 4.2), dpi=150, layout="constrained")
    ax.set(xlabel=horizontal, ylabel=vertical)
    return ax


def diagram(model: cs.Model, feed: float, dilution: float, cells: int = 400) -> cs.OperatingDiagram:
    """The operating diagram up to these `Sin` and `D`."""
    centres = (np.arange(cells) + 0.5) / cells
    return cs.operating_diagram(model, {"Sin": feed * centres, "D": dilution * centres})


def outcomes(model: cs.Model, feed: float, dilution: float, cells: int = 256) -> cs.OutcomeDiagram:
    """The outcome diagram, likewise."""
    centres = (np.arange(cells) + 0.5) / cells
    return cs.outcome_diagram(model, {"Sin": feed * centres, "D": dilution * centres})


def mark_steady_states(ax: Axes, model: cs.Model, states: Sequence[str], only: str = "") -> None:
    """Dots in two or three dimensions, filled if stable; with `only`, those of that label."""
    found = [e for e in cs.equilibria(model) if only in ("", e.label)]
    for stable, face, label in [(True, "black", "stable"), (False, "white", "unstable")]:
        places = [[e.state[name] for name in states] for e in found if bool(e.stable) == stable]
        if places:
            columns = np.transpose(places)
            ax.plot(*columns, "o", color="black", mfc=face, clip_on=False, zorder=5, label=label)


def growth_curves(model: cs.Model) -> Axes:
    """Where each species just holds its own, with `S` taken from the balance at a steady state."""
    feed, dilution = model.parameters["Sin"], model.parameters["D"]
    most1, most2 = (feed * dilution / removal(model, species) for species in (1, 2))
    # Closer together near the axes, where a predator's curve turns sharply.
    shares = np.linspace(0, 1, 500) ** 2
    x1, x2 = np.meshgrid(most1 * shares, most2 * shares)
    substrate = np.ma.masked_less(feed * (1 - x1 / most1 - x2 / most2), 0)
    ax = blank("x1", "x2")
    for species, colour in [(1, BLUE), (2, ORANGE)]:
        net = growth(model, species, S=substrate, x1=x1, x2=x2) - removal(model, species)
        if net.max() > 0:
            ax.contour(x1, x2, net, [0], colors=colour)
            ax.add_line(Line2D([], [], color=colour, label=rf"$\gamma_{species}$"))
    ax.plot([0, most1], [most2, 0], color="0.5", linewidth=0.8, label=r"$\delta$: S = 0")
    mark_steady_states(ax, model, ["x1", "x2"])
    ax.set(xlim=(0, most1), ylim=(0, most2))
    ax.legend(frameon=False, loc="upper right")
    return ax


def predator_growth(model: cs.Model) -> Axes:
    """The growth of a rare predator against its prey, which leaves less substrate as it rises."""
    feed = model.parameters["Sin"]
    most = feed * model.parameters["D"] / removal(model, 1)
    prey = np.linspace(0, most, 400)
    ax = blank("x1", "rate")
    rate = growth(model, 2, S=feed * (1 - prey / most), x1=prey)
    ax.plot(prey, rate, color=ORANGE, label="growth of x2")
    ax.axhline(removal(model, 2), color="black", linewidth=0.8, label="removal of x2")
    ax.set(xlim=(0, most), ylim=(0, None))
    ax.legend(frameon=False)
    return ax


def trajectory(model: cs.Model, start: Sequence[float], end: float) -> cs.Trajectory:
    initial = dict(zip(model.states, start, strict=True))
    return cs.simulate(model, initial, t=np.linspace(0, end, 10001))


def phase_space(
    model: cs.Model, starts: Iterable[Sequence[float]], end: float, only: str = ""
) -> Axes:
    """Trajectories in three dimensions, with the last tenth of each in red."""
    figure = plt.figure(figsize=(5.6, 5), dpi=150)
    figure.subplots_adjust(left=0, right=0.95, bottom=0.12, top=0.93)
    ax = figure.add_subplot(projection="3d", computed_zorder=False)
    for number, start in enumerate(starts):
        states = trajectory(model, start, end).y
        early, late = ("_", "_") if number else ("trajectory", "its last tenth")
        ax.plot(*states, color=BLUE, linewidth=0.6, label=early)
        ax.plot(*states[:, -1000:], color=RED, linewidth=1.2, zorder=3, label=late)
    mark_steady_states(ax, model, model.states, only)
    ax.set(xlabel="S", ylabel="x1", zlabel="x2")
    ax.locator_params(nbins=5)
    ax.tick_params(labelsize="small")
    figure.legend(frameon=False, loc="lower center", ncols=4, fontsize="small")
    flat: Axes = ax
    return flat
