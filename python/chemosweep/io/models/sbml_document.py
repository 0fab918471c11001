"""From text to a libSBML document that holds only what can be analysed."""

import importlib
import re
from typing import Any
from xml.parsers import expat

from chemosweep.errors import ModelError
from chemosweep.io.models.model_file import reject_decimal_comma

# libSBML recurses over the elements, and would overflow the stack.
_MAX_DEPTH = 150
_MAX_OPERANDS = 2000
_NUMBERS = ("value", "size", "initialAmount", "initialConcentration", "stoichiometry")


def library() -> Any:
    try:
        return importlib.import_module("libsbml")
    except ImportError:
        raise ModelError(
            "reading SBML needs python-libsbml: pip install 'chemosweep[sbml]'"
        ) from None


def read_document(text: str) -> Any:
    # The text is already decoded, whatever its declaration says. Lines keep their numbers.
    text = re.sub(r"\A(\s*)<\?xml\s[^>]*\?>", r"\1", text).replace("\u2212", "-")
    _screen(text)
    libsbml = library()
    document = libsbml.readSBMLFromString('<?xml version="1.0" encoding="UTF-8"?>' + text)
    for error in map(document.getError, range(document.getNumErrors())):
        if error.getSeverity() >= libsbml.LIBSBML_SEV_ERROR:
            message = " ".join(error.getMessage().split())
            raise ModelError(f"line {error.getLine()}: this is not valid SBML: {message}")
    if document.getLevel() < 2:
        raise ModelError("SBML level 1 is not read. Export the model as level 2 or 3")
    if document.getModel() is None:
        raise ModelError("the SBML file holds no model")
    return document


def _screen(text: str) -> None:
    parser = expat.ParserCreate()
    path: list[str] = []
    children = [0]

    def start(tag: str, attributes: dict[str, str]) -> None:
        place, tag = f"line {parser.CurrentLineNumber}: ", tag.rpartition(":")[2]
        if not path and tag != "sbml":
            raise ModelError(f"this is XML, but not SBML: it starts with <{tag}>")
        children[-1] += 1
        if len(path) > _MAX_DEPTH or ("math" in path and children[-1] > _MAX_OPERANDS):
            raise ModelError(f"{place}the elements are nested too deeply, or are too many")
        path.append(tag)
        children.append(0)
        if "annotation" in path or "notes" in path:
            return
        if tag == "event":
            name = f" ('{attributes['id']}')" if "id" in attributes else ""
            raise ModelError(f"{place}an event{name} cannot be analysed")
        for key, value in attributes.items():
            if key.endswith(":required") and value in ("true", "1"):
                raise ModelError(f"{place}the SBML package '{key[:-9]}' cannot be analysed")
            if key in _NUMBERS:
                reject_decimal_comma(value, place)

    def end(_tag: str) -> None:
        path.pop()
        children.pop()

    def characters(data: str) -> None:
        if path[-1] == "cn":
            reject_decimal_comma(data, f"line {parser.CurrentLineNumber}: ")

    def entity(*_: object) -> None:
        raise ModelError(f"line {parser.CurrentLineNumber}: SBML cannot declare XML entities")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = characters, entity
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise ModelError(f"this is not valid XML: {error}") from None
