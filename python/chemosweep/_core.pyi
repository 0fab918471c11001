from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Floats: TypeAlias = NDArray[np.float64]
_Axes: TypeAlias = Sequence[tuple[int, _Floats]]
_Progress: TypeAlias = Callable[[float], None] | None

version: str
tile_pitch: int
status_codes: dict[str, int]
methods: list[str]
stabilities: list[str]
functions: dict[str, int]  # those that a model can call, with the number of their arguments

# The table of operations has more. These are the ones that the package names.
class Op(IntEnum):
    CONSTANT = ...
    VARIABLE = ...
    ADD = ...
    SUB = ...
    MUL = ...
    DIV = ...
    NEG = ...
    SQUARE = ...
    POW = ...
    EXP = ...
    LOG = ...
    SQRT = ...
    ABS = ...
    MIN = ...
    MAX = ...
    TANH = ...
    SIN = ...
    COS = ...
    SELECT = ...
    SATURATE = ...
    MOMENT = ...
    BRANCH = ...
    LOG1P = ...
    EXPM1 = ...
    FLOOR = ...
    CEIL = ...
    MOD = ...

def value_of(op: int, a: float, b: float = ..., c: float = ...) -> float: ...
def axis_roles(shape: Sequence[int]) -> list[int]: ...
def sites_per_task(starts_per_site: int) -> int: ...
def instruction_sets() -> list[str]: ...
def instruction_set() -> str: ...
def use_instruction_set(name: str) -> None: ...

class Graph:
    def __init__(
        self, variables: int, nodes: Sequence[tuple[int, list[int], float, bool]]
    ) -> None: ...
    def derivative(self, root: int, variable: int) -> list[tuple[int, list[int], float, int]]: ...

class System:
    def __init__(
        self,
        graph: Graph,
        rates: list[int],
        lower: list[int],
        upper: list[int],
        species: int,
        vanishing: list[list[tuple[int, int]]],
        totals: list[tuple[list[int], int, list[float]]] = ...,
        premises: list[int] = ...,
        algebraic: int = ...,
        timed: bool = ...,
        period: list[int] = ...,
        pulse: list[int] = ...,
    ) -> None: ...
    def closure(self, present: int) -> int: ...

class OutOfReach(ValueError): ...

max_states: int
max_algebraic: int
small_states: int
small_species: int

class Formulas:
    def __init__(self, graph: Graph, outputs: list[int]) -> None: ...

def evaluate(formulas: Formulas, points: _Floats) -> _Floats: ...
def check_sign(
    formula: Formulas, box: list[tuple[float, float]], strict: bool
) -> tuple[bool, list[float] | None]: ...
def enclose(
    formulas: Formulas, box: list[tuple[float, float]]
) -> tuple[list[tuple[float, float]], bool]: ...

class SteadyState:
    present: int
    state: list[float]
    eigenvalues: list[complex]
    stable: bool | None
    n_unstable: int

class Equilibria:
    steady_states: list[SteadyState]
    box: list[tuple[float, float]]
    status: int
    proved: bool
    boxes: int
    gaps: list[tuple[int, int, list[float] | None]]

class Region:
    signature: list[tuple[int, int]]
    cells: int
    sample: int

class Diagram:
    regions: list[Region]
    unresolved: dict[int, int]
    corrected: int

def equilibria(
    flows: Flows, parameters: list[float], start: list[float], exhaustive: bool
) -> Equilibria: ...
def diagram(
    system: System,
    parameters: list[float],
    axes: _Axes,
    block: Sequence[tuple[int, int]],
    searches: list[int],
    refine: bool,
    region: NDArray[np.int16],
    proved: NDArray[np.bool_],
    threads: int,
    progress: _Progress,
) -> Diagram: ...
def steady_values(
    system: System,
    parameters: list[float],
    axes: _Axes,
    formula: Formulas,
    layers: list[tuple[int, int]],
    values: _Floats,
    threads: int,
    progress: _Progress,
) -> None: ...

class Flows:
    def __init__(self, system: System) -> None: ...

class IntegrationSettings:
    def __init__(self, rtol: float, atol: float, t_max: float, method: str) -> None: ...

class Simulation:
    steps: int
    switches: int
    status: int

class Extent:
    period: float
    lyapunov: float
    lyapunov_error: float
    minimum: list[float]
    maximum: list[float]
    points: list[list[float]]

class Attractor:
    kind: Literal["equilibrium", "cycle", "other"]
    present: int
    stable: bool | None
    state: list[float]
    extent: Extent | None

class Fates:
    counts: NDArray[np.int64]
    attractors: list[Attractor]
    example_sites: list[int]
    steps: int
    switches: int
    t_max: float

def start_at(system: System, parameters: list[float], start: Formulas) -> list[float] | None: ...
def simulate(
    flows: Flows,
    parameters: list[float],
    start: list[float],
    times: _Floats,
    settings: IntegrationSettings,
    states: _Floats,
    inputs: Sequence[tuple[int, list[float], list[float]]] = ...,
) -> Simulation: ...
def switch_times(
    flows: Flows, parameters: list[float], begin: float, length: float
) -> list[float]: ...
def basins(
    flows: Flows,
    parameters: list[float],
    axes: _Axes,
    starts: Formulas,
    settings: IntegrationSettings,
    refine: bool,
    fate: NDArray[np.int16],
    time: NDArray[np.float32],
    threads: int,
    progress: _Progress,
) -> Fates: ...
def sample_fates(
    flows: Flows,
    parameters: list[float],
    axes: _Axes,
    starts: Formulas,
    samples: _Floats,
    settings: IntegrationSettings,
    threads: int,
    progress: _Progress,
) -> tuple[_Floats, int, int, float]: ...
def identify_fates(
    system: System, parameters: list[float], axes: _Axes, starts: Formulas, rows: _Floats
) -> Fates: ...
def shocks(
    system: System,
    parameters: list[float],
    axes: _Axes,
    starts: Formulas,
    fate: NDArray[np.int16],
    attractors: list[list[float]],
) -> list[tuple[float, int]]: ...

_Range: TypeAlias = tuple[int, float, float]

class Point:
    kind: str
    present: int
    invaded: int
    parameters: list[float]
    state: list[float]
    eigenvalues: list[complex]
    frequency: float
    l1: float

class Path:
    kind: str
    present: int
    invaded: int
    values: _Floats
    stable: list[bool]
    frequency: list[float]
    l1: list[float]
    period: list[float]
    complete: bool

class CycleSummary:
    parameter: float
    period: float
    minimum: list[float]
    maximum: list[float]
    multipliers: list[complex]
    stable: bool | None

class CycleBranch:
    present: int
    cycles: list[CycleSummary]
    start: str
    ending: str

class LimitCycle:
    present: int
    summary: CycleSummary
    consistent: bool
    times: list[float]
    points: list[list[float]]

class Continuation:
    paths: list[Path]
    points: list[Point]
    unfollowed: list[Point]
    cycles: list[CycleBranch]
    stable_only: bool
    remarks: list[tuple[int | None, list[float], str, bool]]

def branches(
    flows: Flows, parameters: list[float], range: _Range, start: list[float], cycles: bool
) -> Continuation: ...
def curves(
    flows: Flows,
    parameters: list[float],
    ranges: list[_Range],
    start: list[float],
    cycles: bool,
    threads: int = ...,
) -> Continuation: ...
def spectra(
    system: System, parameters: list[float], free: int, present: int, values: list[list[float]]
) -> list[list[complex]]: ...
def regions_beside(
    system: System,
    parameters: list[float],
    ranges: list[_Range],
    curves: list[list[list[float]]],
) -> list[tuple[list[tuple[int, int]], list[float]]]: ...
def limit_cycles(flows: Flows, parameters: list[float]) -> list[LimitCycle]: ...

_Identity = tuple[int, str, int, int, int, int, int]

class FoundAttractors:
    attractors: list[Attractor]
    identities: list[_Identity]
    complete: bool
    status: int
    ambiguous: bool
    trials: int

class Survey:
    def __init__(
        self, sweep: OutcomeSweep, scale: list[float], exhaustive: bool, seeds: _Floats
    ) -> None: ...
    scale: list[float]
    exhaustive: bool
    ambiguous: bool
    trials: int
    seeds: _Floats

class TileOutcomes:
    outcomes: list[list[_Identity]]
    codes: NDArray[np.int32]
    values: _Floats
    exported: list[_Identity]
    without_jacobian: list[int]
    def exports(self, states: int) -> _Floats: ...

class OutcomeSweep:
    def __init__(
        self,
        flows: Flows,
        parameters: list[float],
        axes: _Axes,
        start: list[float],
        conditions: Formulas,
    ) -> None: ...
    def survey(self, exhaustive: bool, threads: int) -> Survey: ...
    def glance(self) -> list[tuple[list[int], _Identity]]: ...
    def solve(
        self,
        survey: Survey,
        tiles: Sequence[tuple[list[tuple[int, int]], _Floats]],
        refine: bool,
        quantity: Formulas | None,
        extents: bool,
        threads: int,
    ) -> list[TileOutcomes]: ...

def attractors(
    flows: Flows,
    parameters: list[float],
    start: list[float],
    conditions: Formulas,
    exhaustive: bool,
    trials: bool,
    threads: int,
) -> FoundAttractors: ...
def algebraic_solutions(
    system: System, parameters: list[float], states: list[float]
) -> tuple[list[list[float]], int]: ...
def require_sweepable(
    system: System, parameters: list[float], axes: _Axes, prove: bool
) -> None: ...

class Tipping:
    size: float
    origin: list[float]
    start: list[float]
    fate: int
    doubtful: bool

class Margin:
    shock: Tipping
    proved: float
    upset: Tipping | None
    attractors: list[Attractor]

def resilience(
    flows: Flows,
    parameters: list[float],
    attractors: list[Attractor],
    scale: list[float],
    upset_flows: Flows | None,
    upset: list[float],
    threads: int,
    progress: _Progress,
) -> list[Margin]: ...
