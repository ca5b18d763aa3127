"""Where the workflow and the examples are: in the wheel, or else in the checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]


def examples() -> dict[str, Path]:
    """Return the example campaigns by name. The default one, config.yaml, is ``lih``."""
    files = sorted((ROOT / "config").glob("*.yaml")) + sorted((ROOT / "config").glob("*/*.yaml"))
    return {"lih" if path.stem == "config" else path.stem: path for path in files}
