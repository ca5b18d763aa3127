"""Fingerprints of the code that a result depends on. They are part of the result's name.

Only what can change a number counts: not comments, docstrings, layout, type annotations, error
messages or logging. The rest is taken to matter, since a stale result is worse than a slow one.

The numerics name every checkpoint. The judgement names only the jobs that judge finished runs, and
the wording names nothing: it has the tables written again.
"""

from __future__ import annotations

import ast
import json
import os
from contextlib import suppress
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path

from saddlewalk.files import write_if_changed
from saddlewalk.naming import digest

PACKAGE = Path(__file__).parent

# What each kind of result rests on. A module that is named does not count with its folder.
NUMERICS = (
    "arrays", "states", "linalg", "hamiltonian", "spaces", "surfaces", "optimizers", "analysis",
    "storage", "search",
)  # fmt: skip
JUDGEMENT = (
    "analysis/axial", "analysis/branches", "analysis/character", "analysis/choice",
    "analysis/continuity", "analysis/discovery", "analysis/doubts", "analysis/events",
    "analysis/ground", "analysis/identity", "analysis/listing", "analysis/scrutiny",
    "analysis/selection", "analysis/thresholds", "analysis/verdict", "search/carrying",
    "search/checks", "search/following", "search/loop", "search/pooling", "search/rows",
    "search/rules", "search/tables",
)  # fmt: skip
WORDING = ("wording",)
TABULATION = (
    *WORDING,
    "correlation/choice",
    "correlation/doubts",
    "correlation/kinks",
    "correlation/tables",
    "spin_orbit/tables",
    "vibronic",
)
PROPERTIES = (
    "exchange", "perturbation", "properties", "analysis/character", "analysis/composition",
    "analysis/diatomic", "analysis/interaction", "analysis/irrep_blocks", "analysis/lower_symmetry",
    "analysis/orbital_kinds",
)  # fmt: skip
AVERAGE = ("correlation/ensemble", "correlation/sheet")
SECOND_ORDER = ("correlation/own",)  # and PROPERTIES, as all kept rows do
CORRELATION = (*SECOND_ORDER, "correlation/mixed", "correlation/rows", "correlation/shared")
SPIN_ORBIT = (
    "spin_orbit/components", "spin_orbit/elements", "spin_orbit/levels", "spin_orbit/operator",
    "spin_orbit/rows", "spin_orbit/spin",
)  # fmt: skip
CHOICE_OF_ORBITALS = ("exchange", "planning", "properties/valence")
GEOMETRY = (*PROPERTIES, "geometry")
JOBS = ("jobs", "stages")
STUDIES = (*NUMERICS, *JUDGEMENT, "studies")

_MOST_REMEMBERED = 50  # a few for each of several installations
_IGNORED_FIELDS = ("annotation", "returns", "type_comment", "kind", "ctx")
_MAY_ONLY_TELL = (ast.Expr, ast.keyword)
_WORDS_FOR_READERS = ("description", "title", "caption", "heading", "citation")


@cache
def code_version(parts: tuple[str, ...], package: Path = PACKAGE) -> str:
    """Return a digest of these modules and folders of the package, and of PySCF's version."""
    texts = [path.read_bytes() for path in sources(parts, package)]
    return digest(_remembered(texts), version("pyscf"))


def sources(parts: tuple[str, ...], package: Path = PACKAGE) -> list[Path]:
    """Return the files of these modules and folders."""
    named = {package / f"{part}.py" for part in (*JUDGEMENT, *WORDING, *PROPERTIES)}
    return [
        path
        for part in parts
        for path in sorted(
            {*package.glob(f"{part}.py"), *set(package.glob(f"{part}/**/*.py")) - named}
        )
    ]


def _remembered(texts: list[bytes]) -> str:
    """Return the digest of some code. Parsing takes half a second, so the user's cache keeps it."""
    key = digest([sha256(text).hexdigest() for text in (Path(__file__).read_bytes(), *texts)])
    folder = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    file, known = Path(folder, "saddlewalk", "fingerprints.json"), {}
    with suppress(OSError, ValueError, TypeError):
        known = dict(json.loads(file.read_bytes()))
    if key not in known:
        known = dict(list(known.items())[-_MOST_REMEMBERED:])
        known[key] = digest([*map(_digest_of, texts)])
        with suppress(OSError):
            if file.is_absolute():  # else there is no home
                write_if_changed(file, json.dumps(known))
    return known[key]


@cache
def _digest_of(source: bytes) -> str:
    tokens: list[str] = []
    _spell(ast.parse(source), tokens)
    return digest(tokens)


def _spell(node: object, tokens: list[str]) -> None:
    """Spell out a syntax tree. Empty fields are left out, as Python's versions differ in them."""
    if isinstance(node, ast.Name):  # a third of all nodes
        tokens.append(f"name {node.id}")
    elif isinstance(node, list):
        for item in node:
            _spell(item, tokens)
    elif not isinstance(node, ast.AST):
        tokens.append(repr(node))
    elif isinstance(node, ast.Raise) and isinstance(node.exc, ast.Call):
        tokens.append("raise")
        _spell(node.exc.func, tokens)
    elif not (isinstance(node, _MAY_ONLY_TELL) and _only_tells(node)):
        tokens.append(type(node).__name__)
        for name in node._fields:
            if name not in _IGNORED_FIELDS and (value := getattr(node, name, None)) not in (
                None,
                [],
            ):
                tokens.append(name)
                _spell(value, tokens)
        tokens.append("end")


def _only_tells(node: ast.AST) -> bool:
    """Tell whether a node is a docstring, a call to the log, or words for readers."""
    match node:
        case ast.Expr(value=ast.Constant()):
            return True
        case ast.Expr(value=ast.Call(func=ast.Attribute(value=ast.Name(id="log")))):
            return True
        case ast.keyword(arg=name):
            return name in _WORDS_FOR_READERS
    return False
