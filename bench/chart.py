"""The chart of speed ratios against the strongest peers, drawn from the tables on the page."""

from matplotlib.figure import Figure

from bench.page import PAGE, first_table, read_section

CHART = PAGE.parent / "figures" / "benchmarks.png"
# For each table, the column that tells its rows apart, and the words for a group of them.
TITLES = {
    "diagram_warm": ("Diagram", "Diagram, {}\nagainst warm Newton"),
    "basins": ("Kernels", "Basins, {}\nagainst heyoka"),
}
COLOURS = {"A": "#0072b2", "B": "#e69f00", "C": "#009e73"}
BAR_PITCH = 0.27


def draw_chart() -> None:
    groups: dict[str, list[dict[str, str]]] = {}
    for name, (column, title) in TITLES.items():
        for row in first_table(read_section(name)):
            if column in row:
                groups.setdefault(title.format(row[column].strip("`")), []).append(row)
    chart = Figure(figsize=(6.4, 4.4), layout="constrained")
    axes = chart.add_subplot(xscale="log", xlim=(0.04, 25), ylim=(len(groups) - 0.5, -0.5))
    for place, rows in enumerate(groups.values()):
        for index, row in enumerate(rows):
            letter, ratio = row["Workload"][0], float(row["Ratio"])
            height = place + BAR_PITCH * (index - (len(rows) - 1) / 2)
            # Bars start at parity, so one that points to the left is the peer's win.
            axes.barh(height, ratio - 1, 0.8 * BAR_PITCH, left=1, color=COLOURS[letter])
            axes.text(
                1.06 * max(ratio, 1), height, f"{letter}  {ratio:.2g}", va="center", fontsize=8
            )
    axes.axvline(1, color="black", linewidth=0.8)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set_yticks(range(len(groups)), list(groups))
    axes.set_xlabel("Peer's time / chemosweep's time, one thread", fontsize=9)
    axes.tick_params(labelsize=9)
    axes.spines[["top", "right"]].set_visible(False)
    chart.savefig(CHART, dpi=200)
