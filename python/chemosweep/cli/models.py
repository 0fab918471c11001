"""`chemosweep models`."""

import click

from chemosweep.cli.messages import show
from chemosweep.io.models.load import builtin_names, load, locate, read_model_file
from chemosweep.model.model import Model
from chemosweep.results.text import aligned


@click.command("models", short_help="List the built-in models, or show one.")
@click.argument("source", metavar="[MODEL]", required=False)
def command(source: str | None) -> None:
    """List the built-in models, or show the equations, parameters and presets of MODEL.

    \b
    Examples:
      chemosweep models
      chemosweep models predator_prey
      chemosweep models my_reactor.toml
    """
    if source is None:
        show(aligned([[name, load(name).description] for name in builtin_names()]))
        return
    model, presets = read_model_file(source)
    lines = [repr(model)]
    facts = {
        "About": model.description,
        "Species": ", ".join(model.species),
        "Outcomes": "; ".join(f"{name} if {text}" for name, text in model.outcomes.items()),
        "Bounds": ", ".join(f"{k} from {low} to {high}" for k, (low, high) in model.bounds.items()),
        "Initial": ", ".join(f"{state}={value}" for state, value in model.initial.items()),
        "Window": _window(model),
        "File": str(locate(source)),
    }
    lines += [f"{title}: {text}" for title, text in facts.items() if text]
    if presets:
        rows = [[f"  {name}", _differences(preset, model)] for name, preset in presets.items()]
        lines += ["Presets:", aligned(rows)]
    show("\n".join(lines))


def _window(model: Model) -> str:
    return " ".join(
        f"{name}={low:.12g}:{high:.12g}{':log' if log else ''}"
        for name, (low, high, log) in model.window.items()
    )


def _differences(preset: Model, model: Model) -> str:
    changes = [
        f"{name}={value:.12g}"
        for name, value in preset.parameters.items()
        if value != model.parameters[name]
    ]
    if preset.window != model.window:
        changes.append(f"window {_window(preset)}")
    return ", ".join(changes) or "the values above"
