"""Snakemake for a run on this machine, which calls no command of SLURM's.

Snakemake imports every plugin. To word its help, the one for SLURM calls `scontrol` if it finds
SLURM installed, and that can hang, or search the network for a controller.
"""

from __future__ import annotations

import importlib
import sys
from contextlib import suppress
from unittest.mock import patch

from saddlewalk.cli.slurm import PLUGIN

if __name__ == "__main__":
    with patch("shutil.which", return_value=None), suppress(ModuleNotFoundError):
        importlib.import_module(PLUGIN)
    from snakemake.cli import main  # only now, as this imports the plugins

    sys.argv[0] = "snakemake"
    main()
