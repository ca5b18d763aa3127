"""Imports run one way, as docs/architecture.md lists the folders."""

import ast
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import saddlewalk

PACKAGE = Path(saddlewalk.__file__).parent
LAYERS = [
    "errors", "arrays", "files", "logs", "locking", "bundle", "threads", "naming", "fingerprint",
    "states", "wording", "tables", "failures", "startup", "progress", "timings",
    "inputs", "linalg", "hamiltonian", "spaces", "surfaces", "optimizers", "analysis",
    "exchange", "storage", "search", "perturbation", "properties", "correlation", "vibronic",
    "spin_orbit", "geometry", "campaign", "studies",
    "planning", "reporting", "jobs", "stages", "api", "ase", "__init__", "cli", "__main__",
]  # fmt: skip


def imported_layers(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            assert not getattr(node, "level", 0), f"{path} has a relative import"
            names = [(prefix + alias.name).split(".") for alias in node.names]
            yield from (name[1] for name in names if name[0] == "saddlewalk")


def test_each_layer_imports_only_from_those_above_it():
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for layer in imported_layers(path):
            assert LAYERS.index(layer) <= LAYERS.index(own), f"{path} imports {layer}"


def test_the_snakefile_needs_no_heavy_library():
    code = "import sys, saddlewalk.campaign.plan; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not {"pyscf", "scipy", "pandas", "matplotlib"} & set(loaded.stdout.split())


def test_the_version_stands_in_one_place():
    root, number = PACKAGE.parents[1], version("saddlewalk")
    files = [
        *PACKAGE.rglob("*.py"),
        *root.glob("docs/*.md"),
        *root.glob("*.*"),
        *root.glob("envs/*.yaml"),
    ]
    texts = {path.name: path.read_text("utf-8") for path in files if path.is_file()}
    assert [name for name, text in texts.items() if number in text] == ["pyproject.toml"]
    assert "\nversion:" not in texts["CITATION.cff"]
    assert number != "0.1.0"
