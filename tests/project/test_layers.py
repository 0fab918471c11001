"""Dependencies run one way, in the order of the tables in docs/architecture.md."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import chemosweep as cs

ROOT = Path(__file__).parents[2]
PACKAGE = ROOT / "python" / "chemosweep"
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in [*PACKAGE.rglob("*.py"), PACKAGE / "_core.pyi"]
}


def documented_folders(heading):
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    section = page.split(f"\n## {heading}")[1].split("\n## ")[0]
    return re.findall(r"^\| `(\w+)` \|", section, re.MULTILINE)


def nodes_of(module):
    return ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8")))


def imports(module):
    """The package's modules that it imports anywhere, also inside functions and for annotations."""
    names = set()
    for node in nodes_of(module):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "imports are absolute"
            whole = (f"{node.module}.{alias.name}" for alias in node.names)
            names |= {name if name in MODULES else node.module for name in whole}
    return names & set(MODULES)


def test_cpp_folders_include_only_earlier_ones():
    order = documented_folders("The core")
    assert set(order) == {path.parent.name for path in ROOT.glob("cpp/*/*pp")}
    for rank, folder in enumerate(order):
        for path in (ROOT / "cpp" / folder).rglob("*pp"):
            text = path.read_text(encoding="utf-8")
            assert set(re.findall(r'#include "([^/"]+)/', text)) <= set(order[: rank + 1]), path
            assert folder == "bindings" or "<pybind11/" not in text, path


def test_python_folders_import_only_earlier_ones():
    order = documented_folders("The package")
    assert set(order) == {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
    order = ["_core", "errors", "status", "atomic", *order]
    order.insert(order.index("cli"), "launch")
    rank = {name: place for place, name in enumerate(order)}
    for module in MODULES.keys() - {"chemosweep", "chemosweep.__main__"}:
        for other in imports(module):
            layer = other.split(".")[1] if "." in other else "launch"
            assert rank[layer] <= rank[module.split(".")[1]], (module, other)


def test_no_modules_import_each_other_in_a_circle():
    TopologicalSorter({module: imports(module) for module in MODULES}).prepare()


def test_analyses_import_no_files():
    for module in MODULES:
        if module.startswith("chemosweep.analysis"):
            assert not any(other.startswith("chemosweep.io") for other in imports(module)), module


def test_only_its_internal_interface_reaches_into_a_model():
    private = {name for name in dir(cs.load("virus")) if re.match("_[a-z]", name)}
    for module in MODULES.keys() - {"chemosweep.model.model", "chemosweep.model.internal"}:
        for node in nodes_of(module):
            if isinstance(node, ast.Attribute) and ast.unparse(node.value) != "self":
                assert node.attr not in private, (module, node.lineno)
