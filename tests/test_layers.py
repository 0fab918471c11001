"""Dependencies run one way, in the order of the tables in docs/architecture.md."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "python" / "chemosweep"
# What a folder may import from later ones, inside a function or for annotations.
DEFERRED = {"model": {"io"}, "analysis": {"plot", "io", "tiled", "explorer"}, "toolkit": {"plot"}}


def documented_folders(heading):
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    section = page.split(f"\n## {heading}")[1].split("\n## ")[0]
    return re.findall(r"^\| `(\w+)` \|", section, re.MULTILINE)


def imports(node, deferred=False):
    """Each dotted name that is imported, and whether that is put off beyond loading the module."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.Import):
            yield from ((alias.name, deferred) for alias in child.names)
        elif isinstance(child, ast.ImportFrom):
            assert child.level == 0, "imports are absolute"
            yield from ((f"{child.module}.{alias.name}", deferred) for alias in child.names)
        else:
            for_types = isinstance(child, ast.If) and ast.unparse(child.test) == "TYPE_CHECKING"
            yield from imports(child, deferred or for_types or isinstance(child, ast.FunctionDef))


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
    for rank, folder in enumerate(order):
        earlier = {"errors", "status", "_core", "__version__", *order[: rank + 1]}
        for path in (PACKAGE / folder).rglob("*.py"):
            for name, deferred in imports(ast.parse(path.read_text(encoding="utf-8"))):
                package, _, inner = name.partition(".")
                allowed = earlier | DEFERRED.get(folder, set()) if deferred else earlier
                assert package != "chemosweep" or inner.split(".")[0] in allowed, (path, name)
