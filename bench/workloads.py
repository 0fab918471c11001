"""The problems that chemosweep and its peers are timed on."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import chemosweep as cs

Floats = NDArray[np.float64]
# rates(state, Sin, D), in plain arithmetic so that it takes numbers and symbols alike.
Rates = Callable[[Any, Any, Any], tuple[Any, ...]]

DIAGRAM_CELLS, REFINED_DIAGRAM_CELLS = 2048, 4096
BASIN_CELLS, REFINED_BASIN_CELLS = 512, 2048
RTOL, ATOL = 1e-6, 1e-9


class PredatorPrey(NamedTuple):
    m1: float
    K1: float
    L1: float
    m2: float
    K2: float
    L2: float
    a1: float = 0.0
    a2: float = 0.0

    def rates(self, state: Any, Sin: Any, D: Any) -> tuple[Any, ...]:
        m1, K1, L1, m2, K2, L2, a1, a2 = self
        S, x1, x2 = state
        f1 = m1 * L1 * S / ((K1 + S) * (L1 + x2))
        f2 = m2 * S * x1 / ((K2 + S) * (L2 + x1))
        return D * (Sin - S) - f1 * x1 - f2 * x2, (f1 - D - a1) * x1, (f2 - D - a2) * x2


def virus_rates(state: Any, Sin: Any, D: Any) -> tuple[Any, ...]:
    S, x1, x2, v = state
    f1, f2 = S / ((1 + S) * (1 + x2)), S / ((2 + S) * (1 + x1))
    return (
        D * (Sin - S) - f1 * x1 - f2 * x2,
        (f1 - D - 0.1 * v) * x1,
        (f2 - D) * x2,
        (0.15 * x1 - D) * v,
    )


@dataclass(frozen=True)
class Workload:
    """A built-in model at its default parameters, and the same equations for the peers."""

    letter: str
    model: str
    rates: Rates
    largest_feed: float
    largest_dilution: float
    constants: PredatorPrey | None = None

    @property
    def title(self) -> str:
        return f"{self.letter} (`{self.model}`)"

    @property
    def states(self) -> tuple[str, ...]:
        return ("S", "x1", "x2") if self.constants else ("S", "x1", "x2", "v")

    def axes(self, cells: int) -> dict[str, Floats]:
        return {
            "Sin": np.linspace(0.02, self.largest_feed, cells),
            "D": np.linspace(0.01, self.largest_dilution, cells),
        }

    def diagram(
        self, cells: int, threads: int | None, refine: bool = False, prove: bool = False
    ) -> cs.OperatingDiagram:
        """From the model file on, so that a timing includes the model's preparation."""
        model = cs.load(self.model)
        return cs.operating_diagram(
            model, self.axes(cells), refine=refine, prove=prove, threads=threads, progress=False
        )


@dataclass(frozen=True, eq=False)
class BasinWorkload:
    """A bistable operating point, with starts on a square grid of x1 and x2."""

    workload: Workload
    Sin: float
    D: float
    largest_start: float
    other_states: Mapping[str, float]
    attractor_guesses: tuple[tuple[float, ...], ...]

    def axes(self, cells: int) -> dict[str, Floats]:
        return dict.fromkeys(("x1", "x2"), np.linspace(0.01, self.largest_start, cells))

    def starts(self, cells: int) -> Floats:
        """One row per start, in the order of the flattened map."""
        return self.starts_at(*flat_grid(*self.axes(cells).values()))

    def starts_at(self, x1: Floats, x2: Floats) -> Floats:
        columns = {"x1": x1, "x2": x2, **self.other_states}
        return np.column_stack(np.broadcast_arrays(*(columns[s] for s in self.workload.states)))

    def basins(self, cells: int, threads: int | None, refine: bool = False) -> cs.Basins:
        """From the model file on, so that a timing includes the model's preparation."""
        model = cs.load(self.workload.model).with_parameters(Sin=self.Sin, D=self.D)
        return cs.basins(
            model,
            self.axes(cells),
            self.other_states,
            rtol=RTOL,
            atol=ATOL,
            refine=refine,
            threads=threads,
            progress=False,
        )


@dataclass(frozen=True)
class StiffWorkload:
    """A bistable model as text and as a function, with starts on a grid of two states."""

    title: str
    equations: Mapping[str, str]
    definitions: Mapping[str, str]
    rates: Callable[[Any], tuple[Any, ...]]
    window: Mapping[str, tuple[float, float]]
    other_states: Mapping[str, float]
    attractors: Floats

    def axes(self, cells: int) -> dict[str, Floats]:
        return {state: np.linspace(*ends, cells) for state, ends in self.window.items()}

    def starts(self, cells: int) -> Floats:
        """One row per start, in the order of the flattened map."""
        swept = dict(zip(self.window, flat_grid(*self.axes(cells).values()), strict=True))
        columns = {**swept, **self.other_states}
        return np.column_stack(np.broadcast_arrays(*(columns[s] for s in self.equations)))


def flat_grid(*axes: Floats) -> list[Floats]:
    return [values.ravel() for values in np.meshgrid(*axes, indexing="ij")]


_PLAIN = PredatorPrey(2.75, 2.0, 1.2, 2.95, 1.8, 1.5)
_MORTAL = PredatorPrey(4.0, 2.0, 3.0, 8.0, 0.1, 0.2, 0.3, 0.2)

A = Workload("A", "predator_prey", _PLAIN.rates, 50, 3, _PLAIN)
B = Workload("B", "predator_prey_mortality", _MORTAL.rates, 30, 3.5, _MORTAL)
C = Workload("C", "virus", virus_rates, 20, 1)

DIAGRAMS = (A, B, C)
BASINS = (
    BasinWorkload(A, 2.9, 0.3, 3, {"S": 1}, ((0.245, 2.655, 0), (0.566, 1.111, 1.223))),
    BasinWorkload(
        C, 12.06, 0.67, 12, {"S": 1.5, "v": 2.5}, ((4.06, 0, 8, 0), (6.31, 4.47, 0, 1.93))
    ),
)


def digester_rates(state: Any) -> tuple[Any, ...]:
    S1, X1, S2, X2 = state[0], state[1], state[2], state[3]
    mu1, mu2 = 1.2 * S1 / (7.1e-4 + S1), 0.74 * S2 / (9.28e-4 + S2 + S2 * S2 / 256)
    return (
        1.2 * (9.5 - S1) - 42.14 * mu1 * X1,
        (mu1 - 0.6) * X1,
        1.2 * (93.6 - S2) + 116.5 * mu1 * X1 - 268 * mu2 * X2,
        (mu2 - 0.6) * X2,
    )


def _digester_attractors() -> Floats:
    """Without and with the methanogens X2, in closed form."""
    S1 = 7.1e-4
    X1 = 2 * (9.5 - S1) / 42.14
    supply = 93.6 + 116.5 * X1 / 2
    S2 = np.roots([0.6 / 256, 0.6 - 0.74, 0.6 * 9.28e-4]).min()
    return np.array([[S1, X1, supply, 0], [S1, X1, S2, 2 * (supply - S2) / 268]])


# AM2 is bistable only at high dilution, where it is not stiff. Half-saturation constants 10⁴ times
# smaller make it both.
STIFF = StiffWorkload(
    title="AM2 at D=1.2, half-saturation constants / 10⁴",
    equations={
        "S1": "1.2*(9.5 - S1) - 42.14*mu1*X1",
        "X1": "(mu1 - 0.6)*X1",
        "S2": "1.2*(93.6 - S2) + 116.5*mu1*X1 - 268*mu2*X2",
        "X2": "(mu2 - 0.6)*X2",
    },
    definitions={"mu1": "1.2*S1/(7.1e-4 + S1)", "mu2": "0.74*S2/(9.28e-4 + S2 + S2^2/256)"},
    rates=digester_rates,
    window={"S2": (1, 200), "X2": (0.01, 2)},
    other_states={"S1": 1, "X1": 0.4},
    attractors=_digester_attractors(),
)
