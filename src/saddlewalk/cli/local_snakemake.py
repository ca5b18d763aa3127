"""Snakemake for a run on this machine, which calls no command of SLURM's.

Snakemake imports every plugin. The one for SLURM brings pandas with it, so it is left out unless
the arguments may need it. To word its help it calls `scontrol` if it finds SLURM installed, and
that can hang, or search the network for a controller.
"""

from __future__ import annotations

import importlib
import pkgutil
import sys
from contextlib import suppress
from unittest.mock import patch

from saddlewalk.cli.slurm import PLUGIN
from saddlewalk.startup import importing


def _may_need_slurm(arguments: list[str]) -> bool:
    return any("slurm" in word or word.startswith("--profile") for word in arguments)


if __name__ == "__main__":
    with importing():
        installed = list(pkgutil.iter_modules())  # where Snakemake looks for its plugins
        if _may_need_slurm(sys.argv[1:]):
            with patch("shutil.which", return_value=None), suppress(ModuleNotFoundError):
                importlib.import_module(PLUGIN)
        else:
            installed = [module for module in installed if not module.name.startswith(PLUGIN)]
        search = pkgutil.iter_modules
        with patch(
            "pkgutil.iter_modules", lambda *a, **k: search(*a, **k) if a or k else installed
        ):
            from snakemake.cli import main  # only now, as this imports the plugins

    sys.argv[0] = "snakemake"
    main()
