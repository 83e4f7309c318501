"""No module of muapt imports itself by way of others."""

import ast
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def import_graph(root):
    """Return what each module imports, also inside functions and under `TYPE_CHECKING`."""
    paths = {
        ".".join(("muapt", *path.relative_to(root).with_suffix("").parts)): path
        for folder in ("engine", "tui")
        for path in (root / folder).rglob("*.py")
    }
    graph = {name.removesuffix(".__init__"): set() for name in paths}
    for name, path in paths.items():
        imported = graph[name.removesuffix(".__init__")]
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), name.rpartition(".")[0])
                members = (f"{base}.{alias.name}" for alias in node.names)
                imported.update(member if member in graph else base for member in members)
    return graph


def test_there_is_no_import_circle():
    graph = import_graph(ROOT)
    assert "muapt.engine.model" in graph["muapt.engine"]
    TopologicalSorter(graph).prepare()  # its error lists a circle


def test_a_circle_through_a_package_and_a_function_is_found(tmp_path):
    (tmp_path / "engine").mkdir()
    (tmp_path / "engine" / "__init__.py").write_text("from . import a")
    (tmp_path / "engine" / "a.py").write_text("if TYPE_CHECKING:\n from .b import f")
    (tmp_path / "engine" / "b.py").write_text("def f():\n from . import NAME")
    with pytest.raises(CycleError):
        TopologicalSorter(import_graph(tmp_path)).prepare()
