"""The folders import in one direction, and the store keeps the SQL."""

import ast
import graphlib
import re
from pathlib import Path

import catalog

ROOT = Path(catalog.__file__).parent
ORDER = """base _kernels core link theory specifications formats families measures store runs
           search ranking present api cli"""
SOURCES = [path for folder in ORDER.split() for path in (ROOT / folder).rglob("*.py")]


def module_of(path):
    return ".".join(path.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__")


def imports(nodes):
    modules = set(map(module_of, SOURCES))
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and node.module.startswith("catalog."):
            for name in (f"{node.module}.{alias.name}" for alias in node.names):
                yield name if name in modules else node.module


def test_no_module_is_loose():
    assert [path.name for path in ROOT.glob("*.py")] == ["__init__.py"]


def test_no_folder_hides_a_public_name():
    assert not {path.name for path in ROOT.iterdir()} & set(catalog.__all__)


def test_a_folder_imports_only_from_those_before_it():
    rank = {folder: place for place, folder in enumerate(ORDER.split())}
    for path in SOURCES:
        for target in imports(ast.walk(ast.parse(path.read_text()))):
            assert rank[target.split(".")[1]] <= rank[module_of(path).split(".")[1]], (path, target)


def test_no_imports_form_a_circle():
    graph = {module_of(path): set(imports(ast.parse(path.read_text()).body)) for path in SOURCES}
    assert set(graphlib.TopologicalSorter(graph).static_order()) >= set(graph)


def test_sql_stays_in_the_store():
    statement = re.compile(r"\bSELECT .* FROM\b|\bFROM (codes|names)\b|\.execute\(|import duckdb")
    holders = {path.parent.name for path in SOURCES if statement.search(path.read_text())}
    assert holders == {"store"}
