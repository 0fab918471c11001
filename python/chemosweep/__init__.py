"""What will this chemostat do? Steady states, operating diagrams and basins from its equations."""

try:
    from chemosweep import _core
except ImportError as error:
    raise ImportError(
        "chemosweep's compiled core is missing: install the package with `pip install .`"
    ) from error

from chemosweep import toolkit
from chemosweep.analysis.attractor import Attractor
from chemosweep.analysis.basin_stability import BasinStability, basin_stability
from chemosweep.analysis.basins import Basins, basins
from chemosweep.analysis.bifurcation_curves import BifurcationCurves, bifurcation_curves
from chemosweep.analysis.bifurcation_diagram import BifurcationDiagram, bifurcation_diagram
from chemosweep.analysis.diagram import OperatingDiagram, operating_diagram
from chemosweep.analysis.equilibria import Equilibria, Equilibrium, equilibria
from chemosweep.analysis.explore import explore
from chemosweep.analysis.limit_cycles import LimitCycles, limit_cycles
from chemosweep.analysis.region import Region
from chemosweep.analysis.result import open_result
from chemosweep.analysis.simulate import Trajectory, simulate
from chemosweep.analysis.steady_map import SteadyMap
from chemosweep.errors import ModelError
from chemosweep.io.load import load
from chemosweep.io.parameter_csv import load_parameters
from chemosweep.model.model import Model
from chemosweep.status import Status

__version__: str = _core.version

__all__ = [
    "Attractor",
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
    "Region",
    "Status",
    "SteadyMap",
    "Trajectory",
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
    "simulate",
    "toolkit",
]
