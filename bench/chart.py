"""The chart of speed ratios against their targets, drawn from the tables on the page."""

from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from bench.page import PAGE, first_table, read_section
from bench.report import figure

CHART = PAGE.parent / "figures" / "benchmarks.png"
AGAINST_PEERS = {
    "diagram": "Diagram\nvs numba Newton",
    "diagram_refined": "Refined diagram\nvs closed form",
    "basins": "Basins\nvs heyoka",
    "basins_refined": "Refined basins\nvs heyoka",
}
MET, MISSED = "#0072b2", "#e69f00"
BAR_PITCH = 0.25


class Ratio(NamedTuple):
    workload: str
    measured: float
    target: float
    met: bool


Groups = dict[str, list[Ratio]]


def draw_chart() -> None:
    peers = {
        title: [_ratio(row) for row in rows]
        for name, title in AGAINST_PEERS.items()
        if (rows := first_table(read_section(name)))
    }
    threads: Groups = {}
    for row in first_table(read_section("threads")):
        threads.setdefault(row["Work"].rpartition(",")[0], []).append(_ratio(row))
    panels = [
        panel
        for panel in (
            (peers, "Peer's time / chemosweep's time, one thread", True),
            (threads, "Time on one thread / time on two", False),
        )
        if panel[0]
    ]
    if not panels:
        return
    chart = Figure(figsize=(4.8 * len(panels), 3.9), layout="constrained")
    for axes, panel in zip(chart.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
        _draw_panel(axes, *panel)
    keys = [
        Patch(color=MET, label="target met"),
        Patch(color=MISSED, label="target missed"),
        Line2D([], [], color="black", linewidth=1.4, label="target"),
    ]
    chart.legend(handles=keys, loc="outside upper center", ncols=3, frameon=False, fontsize=9)
    chart.savefig(CHART, dpi=200)


def _ratio(row: dict[str, str]) -> Ratio:
    """A table has its ratio just before its target."""
    measured = list(row.values())[list(row).index("Target") - 1]
    target, verdict = row["Target"].removeprefix("≥ ").split(": ")
    return Ratio(row["Workload"].split()[0], float(measured), float(target), verdict == "met")


def _draw_panel(axes: Axes, groups: Groups, label: str, logarithmic: bool) -> None:
    # Bars start at parity, so a ratio below 1 points to the left.
    for place, ratios in enumerate(groups.values()):
        for index, (workload, measured, target, met) in enumerate(ratios):
            height = place + BAR_PITCH * (index - (len(ratios) - 1) / 2)
            axes.barh(height, measured - 1, 0.8 * BAR_PITCH, left=1, color=MET if met else MISSED)
            axes.vlines(target, height - BAR_PITCH / 2, height + BAR_PITCH / 2, "black", lw=1.4)
            axes.annotate(
                f"{workload}  {figure(measured)}",
                (max(measured, target), height),
                (4, 0),
                textcoords="offset points",
                verticalalignment="center",
                fontsize=8,
            )
    values = [1.0, *(v for group in groups.values() for r in group for v in (r.measured, r.target))]
    if logarithmic:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.tick_params(axis="x", which="minor", labelbottom=False)
    axes.set_xlim(min(values), max(values) * (3.5 if logarithmic else 1.12))
    axes.set_ylim(len(groups) - 0.5, -0.5)
    axes.set_yticks(range(len(groups)), list(groups))
    axes.set_xlabel(label, fontsize=9)
    axes.tick_params(labelsize=9)
    axes.tick_params(axis="y", length=0)
    axes.spines[["top", "right"]].set_visible(False)
