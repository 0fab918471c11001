"""Steady-state characteristics: the biomass that a substrate level sustains, and its uptake."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from chemosweep.analysis.bifurcation_diagram import bifurcation_diagram
from chemosweep.analysis.equilibria import Equilibrium, equilibria
from chemosweep.analysis.result import Result
from chemosweep.errors import ModelError
from chemosweep.model.model import Model
from chemosweep.toolkit.expressions import Expressions
from chemosweep.toolkit.hurwitz import hurwitz_quantities

if TYPE_CHECKING:
    import matplotlib.axes


@dataclass(frozen=True, eq=False, repr=False)
class Characteristic:
    """One curve on which all states but the substrate are at rest. Arrays run along it.

    Attributes:
        label: the species present.
        consumption: the rate at which they take up the substrate.
        feed: the inflow concentration at which the point is a steady state.
        stable: the stability of that steady state.
        coefficients, determinants: its Routh-Hurwitz quantities, one row per point.
    """

    label: str
    state: dict[str, NDArray[np.float64]]
    consumption: NDArray[np.float64]
    feed: NDArray[np.float64]
    stable: NDArray[np.bool_]
    coefficients: NDArray[np.float64]
    determinants: NDArray[np.float64]

    def __repr__(self) -> str:
        return f"Characteristic {self.label} of {len(self.feed)} points"


@dataclass(frozen=True, eq=False, repr=False)
class Characteristics(Result):
    """Consumption against the substrate. Steady states lie where the supply meets a curve.

    Attributes:
        supply: two rows, the substrate and its net inflow D*(Sin - S), at the model's own feed.
        steady_states: those at the model's own feed.
    """

    model: Model
    substrate: str
    curves: tuple[Characteristic, ...]
    supply: NDArray[np.float64]
    steady_states: tuple[Equilibrium, ...]
    options: dict[str, Any] = field(default_factory=dict)

    def plot(
        self, ax: "matplotlib.axes.Axes | None" = None, *, state: str | None = None
    ) -> "matplotlib.axes.Axes":
        """Consumption and supply, or one `state`, against the substrate: unstable is dashed."""
        from chemosweep.plot.characteristics import plot_characteristics

        return plot_characteristics(self, ax, state)

    def __repr__(self) -> str:
        labels = ", ".join(curve.label for curve in self.curves) or "none"
        return f"Steady-state characteristics over {self.substrate}: {labels}"


def characteristics(
    model: Model, feeds: Sequence[float] | None = None, *, feed: str = "Sin"
) -> Characteristics:
    """The steady-state characteristic of each community, at the model's dilution rate.

    The feed enters the substrate's equation alone, so the steady states at all feeds trace these
    curves out, vertical stretches and folds included.

    Args:
        feeds: `(low, high)` of the feeds to cover; by default from 0 to three times the model's.
        feed: the parameter that is the substrate's inflow concentration.
    """
    feed = model._parameter(feed)
    expressions = Expressions(model)
    graph, bit = expressions.graph, expressions.bits([feed])
    fed = [state for state, rate in expressions.rates.items() if graph.variables[rate] & bit]
    if len(fed) != 1 or fed[0] in model.species or not model.species:
        raise ModelError(
            f"Characteristics need species, and {feed} in the equation of one substrate alone"
        )
    (substrate,) = fed
    supply = graph.at_zero(expressions.rates[substrate], expressions.bits(model.species))
    if expressions.states_in(supply) != fed:
        raise ModelError(f"Without species, the rate of {substrate} must depend on it alone")
    span = (0, 3 * model.parameters[feed] or 1) if feeds is None else feeds
    curves = []
    for branch in bifurcation_diagram(model, {feed: span}, cycles=False).branches:
        if branch.label != "washout":
            [consumption] = expressions.evaluate([supply], branch.state | branch.parameters)
            along = branch.state, consumption, branch.parameters[feed], branch.stable
            curves.append(
                Characteristic(branch.label, *along, *hurwitz_quantities(branch.eigenvalues))
            )
    steady = tuple(equilibria(model))
    # The steady states are among the levels, so the line passes exactly through them.
    marks = [found.state[substrate] for found in steady]
    levels = np.union1d(np.linspace(0, max(marks, default=1), 101), marks)
    line = np.array([levels, *expressions.evaluate([supply], {substrate: levels})])
    options = {"feed": feed, "feeds": [float(span[0]), float(span[-1])]}
    return Characteristics(model, substrate, tuple(curves), line, steady, options)
