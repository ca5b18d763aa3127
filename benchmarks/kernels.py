"""The BLAS kernels that NumPy and PySCF run on.

Each brings its own OpenBLAS. PySCF's is old, and on a processor that it does not know it falls back
to kernels of 2004. A comparison is fair only if both use the same ones.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
from functools import cache
from pathlib import Path

VARIABLE = "OPENBLAS_CORETYPE"


def in_use() -> dict[str, str]:
    """Return the kernels of this process, by the package that brought the library."""
    import pyscf.lib  # noqa: F401
    from threadpoolctl import threadpool_info

    found = {}
    for pool in threadpool_info():
        folders = "".join(Path(pool["filepath"]).parts[-3:-1])
        owner = next(
            (name for name in ("NumPy", "SciPy", "PySCF") if name.lower() in folders), None
        )
        if pool["user_api"] == "blas":
            found[owner or "shared"] = pool.get("architecture") or pool["internal_api"]
    return dict(sorted(found.items()))


def with_variables(variables: dict[str, str]) -> dict[str, str]:
    """Return the kernels of a process that has these further variables."""
    return json.loads(
        subprocess.check_output([sys.executable, __file__], env=os.environ | variables)
    )


@cache
def common() -> dict[str, str]:
    """Return the variable that holds all libraries to the best kernels that PySCF's has."""
    own = with_variables({})
    if VARIABLE in os.environ or len(set(own.values())) == 1 or not {"NumPy", "PySCF"} <= set(own):
        return {}
    return {VARIABLE: with_variables({VARIABLE: own["NumPy"]})["PySCF"]}


def described(kernels: dict[str, str]) -> str:
    """Return kernels in words."""
    return ", ".join(f"{name} in {owner}" for owner, name in kernels.items())


if __name__ == "__main__":
    print(json.dumps(in_use()))
