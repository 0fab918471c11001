"""A chemostat of several species on one substrate, from their growth laws."""

from collections.abc import Mapping, Sequence
from typing import Any

from chemosweep.errors import ModelError
from chemosweep.model.model import Model, find_name, finite
from chemosweep.model.parser import is_name
from chemosweep.toolkit.kinetics import Kinetics


def chemostat(
    species: Mapping[str, Kinetics | str],
    *,
    yields: Mapping[str, float] | None = None,
    removal: Mapping[str, float | Sequence[float]] | None = None,
    interference: Mapping[tuple[str, str], float | str] | None = None,
    Sin: float = 1.0,
    D: float = 0.5,
    parameters: Mapping[str, float] | None = None,
    window: Mapping[str, Sequence[float | str]] | None = None,
    name: str = "chemostat",
) -> Model:
    """S' = D*(Sin - S) - sum(fi*xi/yi) and xi' = (fi - alphai*D - ai - sum(qij*xj))*xi.

    The species are numbered from 1 in the order given, and each constant is a parameter with its
    species' number: m1, K1, y1, alpha1, a1, q12. Terms that are not asked for are left out.

    Args:
        species: the growth law of each, named or as text in S, the species and `parameters`.
        yields: the biomass made from a unit of substrate.
        removal: `(alpha, a)` for a removal rate of alpha*D + a, or `a` alone for alpha = 1.
        interference: for `(xi, xj)`, the loss that xj causes xi: the number qij, or the whole
            per-capita loss as text.
        parameters: values of the names that texts bring in.
        window: by default Sin to four times its value, and D to just past the fastest growth.
    """
    if not isinstance(species, Mapping) or not species or not all(map(is_name, species)):
        raise ModelError('species must map names to growth laws, as {"x1": monod(m=1, K=1)}')
    numbers = {state: number for number, state in enumerate(species, 1)}
    if "S" in numbers:
        raise ModelError("'S' is the substrate, and cannot name a species")
    values = {"Sin": finite("Sin", Sin), "D": finite("D", D)}
    if min(values.values()) <= 0:
        raise ModelError(f"Sin and D must be positive, not {Sin} and {D}")

    def constant(key: str, value: Any) -> str:
        values[key] = finite(f"the constant {key}", value)
        if values[key] < 0:
            raise ModelError(f"The constant {key} cannot be negative, but is {value}")
        return key

    def known(state: object) -> str:
        return find_name(state, numbers, "species")

    definitions = {}
    for state, number in numbers.items():
        law = species[state]
        if isinstance(law, Kinetics):
            for key, value in law._constants.items():
                constant(f"{key}{number}", value)
            density = known(law._density or state)
            law = law._template.replace("{i}", str(number)).replace("{x}", density)
        elif not isinstance(law, str):
            raise ModelError(f"The growth law of {state} must be text, or such as monod(m=1, K=1)")
        definitions[f"f{number}"] = law

    uptake = {state: f"f{number}*{state}" for state, number in numbers.items()}
    for given, value in _entries("yields", yields):
        state = known(given)
        uptake[state] += "/" + constant(f"y{numbers[state]}", value)
        if value == 0:
            raise ModelError(f"The yield of {state} must be positive")

    losses = dict.fromkeys(numbers, "D")
    for given, value in _entries("removal", removal):
        state = known(given)
        alpha, death = value if isinstance(value, list | tuple) and len(value) == 2 else (1, value)
        number = numbers[state]
        losses[state] = f"{constant(f'alpha{number}', alpha)}*D - {constant(f'a{number}', death)}"

    for given, value in _entries("interference", interference):
        if not isinstance(given, tuple) or len(given) != 2:
            raise ModelError(f"A key of interference must be a pair of species, not {given!r:.60}")
        victim, cause = map(known, given)
        key = f"q{numbers[victim]}{'_' if len(numbers) > 9 else ''}{numbers[cause]}"
        if isinstance(value, str):
            definitions[key] = value
            losses[victim] += f" - {key}"
        else:
            losses[victim] += f" - {constant(key, value)}*{cause}"

    for key, value in _entries("parameters", parameters):
        if key in values:
            raise ModelError(f"'{key}' is a constant of the chemostat already")
        values[key] = value
    equations = {"S": " - ".join(["D*(Sin - S)", *uptake.values()])}
    equations |= {state: f"(f{numbers[state]} - {losses[state]})*{state}" for state in numbers}
    if window is None:
        fastest = [
            law._constants.get("m", 0) for law in species.values() if not isinstance(law, str)
        ]
        window = {"Sin": (0, 4 * Sin), "D": (0, max(2 * D, 1.1 * max(fastest, default=0)))}
    return Model(equations, definitions, values, window=window, name=name)


def _entries(table: str, mapping: Mapping[Any, Any] | None) -> list[tuple[Any, Any]]:
    if mapping is not None and not isinstance(mapping, Mapping):
        raise ModelError(f"{table} must be a mapping, not a {type(mapping).__name__}")
    return list((mapping or {}).items())
