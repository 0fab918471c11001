"""Colours that mean the same in every figure of a model."""

import colorsys
import hashlib
import itertools
from collections.abc import Iterable, Sequence

from matplotlib.colors import to_hex, to_rgb

from chemosweep.results.label import face_of
from chemosweep.status import Status

INK = "#222222"
FOLD = "#0044BB"
HOPF = "#CC1111"  # and the cycles born there
CYCLES = "#6A1B9A"  # their bifurcations
HOMOCLINIC = "#00695C"

# Neutral, so that a cell without an answer is not taken for an outcome.
STATUS_COLOURS = {
    Status.ON_BIFURCATION: "#000000",
    Status.NOT_ISOLATED: "#444444",
    Status.UNFINISHED: "#888888",
    Status.UNDECIDED: "#808080",
    Status.DIVERGED: "#111111",
    Status.OUTSIDE_DOMAIN: "#FFFFFF",
}

# Keyed by the faces of the stable steady states: light for one, dark for several. Each colour was
# chosen to lie far in CIELAB from those above it, in normal vision and in the three dichromacies
# (simulated after Machado, Oliveira and Fernandes, 2009), so the common outcomes come first.
_OUTCOME_COLOURS: dict[tuple[int, ...], str] = {
    (0,): "#EEEEEE",
    (1,): "#88CCEE",
    (2,): "#EE9944",
    (): "#EEDD55",
    (3,): "#66AA66",
    (1, 2): "#8855AA",
    (5,): "#9999FF",
    (7,): "#BBFFBB",
    (1, 3): "#227744",
    (2, 5): "#BB4422",
    (2, 7): "#662266",
    (2, 5, 7): "#332288",
    (0, 1): "#667799",
    (2, 3): "#BB6611",
    (5, 7): "#1177DD",
    (4,): "#AACCAA",
    (1, 2, 3): "#772222",
    (1, 1): "#BB77CC",
    (3, 3): "#CC3344",
    (6,): "#CCAABB",
    (0, 2): "#AA2266",
    (0, 3): "#5544AA",
    (8,): "#55DD88",
    (1, 4): "#663388",
    (2, 4): "#229966",
    (1, 2, 4): "#AA8844",
    (1, 7): "#CC4499",
    (16,): "#BBCC66",
    (15,): "#CCEECC",
    (1, 1, 1): "#446677",
    (0, 0): "#992211",
    (32,): "#88FF99",
    (64,): "#EE88CC",
    (128,): "#88AA88",
}

# For attractors that share a label: from Paul Tol's muted palette, without the hues of the commonest
# outcomes.
_SPARE_COLOURS = ("#CC6677", "#DDCC77", "#44AA99", "#AA4499", "#999933", "#882255", "#332288")

# Okabe and Ito's palette without its yellow, which is too pale for a line.
LINE_COLOURS = ("#000000", "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00")


def outcome_colour(species: Sequence[str], stable: Iterable[str]) -> str:
    """The colour of the outcome in which the steady states with these labels are stable."""
    # Without species every label is "interior", which must not look like washout.
    return _colour_of(face_of(species, label) if species else 1 for label in stable)


def named_outcome_colours(species: Sequence[str], outcomes: Sequence[Sequence[str]]) -> list[str]:
    """By the names of their attractors. Unless all are labels, each name counts as a species."""
    names = list(dict.fromkeys(name for own in outcomes for name in own if name != "washout"))
    if all(name == "interior" or set(name.split("+")) <= set(species) for name in names):
        return [outcome_colour(species, own) for own in outcomes]
    bits = {"washout": 0} | {name: 1 << number for number, name in enumerate(names)}
    return [_colour_of(bits[name] for name in own) for own in outcomes]


def name_colours(species: Sequence[str], names: Sequence[str]) -> list[str]:
    """For each attractor, the colour of its being the only one."""
    return named_outcome_colours(species, [[name] for name in names])


def _colour_of(stable: Iterable[int]) -> str:
    faces = tuple(sorted(stable))
    if faces in _OUTCOME_COLOURS:
        return _OUTCOME_COLOURS[faces]
    # Outcomes are too many to list, and a colour must not depend on which others are in view.
    hue, light, vivid = (byte / 256 for byte in hashlib.sha256(repr(faces).encode()).digest()[:3])
    lightness = (0.58 if len(faces) == 1 else 0.25) + 0.24 * light
    return to_hex(colorsys.hls_to_rgb(hue, lightness, 0.4 + 0.4 * vivid))


def label_colours(species: Sequence[str], labels: Iterable[str]) -> list[str]:
    """For each label, the colour of its being the only stable state; at a repeat, a spare one."""
    seen: set[str] = set()
    repeats = itertools.count()
    colours = []
    for label in labels:
        colours.append(_spare(next(repeats)) if label in seen else outcome_colour(species, [label]))
        seen.add(label)
    return [to_hex(colour) for colour in colours]


def _spare(number: int) -> str:
    """The spare colours in turn, and then again, darker each time."""
    rounds, place = divmod(number, len(_SPARE_COLOURS))
    red, green, blue = to_rgb(_SPARE_COLOURS[place])
    shade = 0.3 + 0.7 * 0.6**rounds
    return to_hex((red * shade, green * shade, blue * shade))


def ink_on(background: str) -> str:
    """The colour of text that is readable on this background."""
    red, green, blue = to_rgb(background)
    return (
        "black" if 0.2126 * red**2.2 + 0.7152 * green**2.2 + 0.0722 * blue**2.2 > 0.2 else "white"
    )


def hatch_colour(background: str) -> str:
    return "0.25" if ink_on(background) == "black" else "0.9"
