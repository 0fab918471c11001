"""What will this chemostat do? Steady states, operating diagrams and basins from its equations."""

try:
    from chemosweep import _core
except ImportError as error:
    raise ImportError(
        "chemosweep's compiled core is missing: install the package with `pip install .`"
    ) from error

from chemosweep import launch as _launch
from chemosweep import toolkit
from chemosweep.analysis.attractors import attractors
from chemosweep.analysis.basin_stability import basin_stability
from chemosweep.analysis.basins import basins
from chemosweep.analysis.bifurcation_curves import bifurcation_curves
from chemosweep.analysis.bifurcation_diagram import bifurcation_diagram
from chemosweep.analysis.diagram import operating_diagram
from chemosweep.analysis.equilibria import equilibria
from chemosweep.analysis.limit_cycles import limit_cycles
from chemosweep.analysis.outcome_diagram import outcome_diagram
from chemosweep.analysis.resilience import resilience
from chemosweep.analysis.simulate import simulate
from chemosweep.errors import ModelError
from chemosweep.io.models.load import load
from chemosweep.io.models.parameter_csv import load_parameters
from chemosweep.launch import explore
from chemosweep.model.model import Model
from chemosweep.results.attractor import Attractor
from chemosweep.results.attractors import Attractors
from chemosweep.results.basin_stability import BasinStability
from chemosweep.results.basins import Basins
from chemosweep.results.bifurcation_curves import BifurcationCurves
from chemosweep.results.bifurcation_diagram import BifurcationDiagram
from chemosweep.results.diagram import OperatingDiagram
from chemosweep.results.equilibria import Equilibria, Equilibrium
from chemosweep.results.limit_cycles import LimitCycles
from chemosweep.results.outcome_diagram import OutcomeDiagram
from chemosweep.results.region import Region
from chemosweep.results.resilience import Resilience
from chemosweep.results.result import open_result
from chemosweep.results.steady_map import SteadyMap
from chemosweep.results.trajectory import Trajectory
from chemosweep.status import Status

_launch.connect_results()

__version__: str = _core.version

__all__ = [
    "Attractor",
    "Attractors",
    "BasinStability",
    "Basins",
    "BifurcationCurves",
    "BifurcationDiagram",
    "Equilibria",
    "Equilibrium",
    "LimitCycles",
    "Model",
    "ModelError",
    "OperatingDiagram",
    "OutcomeDiagram",
    "Region",
    "Resilience",
    "Status",
    "SteadyMap",
    "Trajectory",
    "attractors",
    "basin_stability",
    "basins",
    "bifurcation_curves",
    "bifurcation_diagram",
    "equilibria",
    "explore",
    "limit_cycles",
    "load",
    "load_parameters",
    "open_result",
    "operating_diagram",
    "outcome_diagram",
    "resilience",
    "simulate",
    "toolkit",
]
