"""The words and the environment with which `saddlewalk run` starts Snakemake."""

from __future__ import annotations

import os
import re
import sys
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import NamedTuple

from saddlewalk.bundle import ROOT
from saddlewalk.cli import slurm
from saddlewalk.errors import InputError, suggest
from saddlewalk.jobs.opening import CACHE
from saddlewalk.planning import machine

_OURS_TO_GIVE = re.compile(r"(--(config|configfiles?|directory|snakefile)|-[Cds])(=.*)?")
_PROFILE_VARIABLE = "SNAKEMAKE_PROFILE"


class Command(NamedTuple):
    """How to start Snakemake in a results folder."""

    words: list[str]
    on_cluster: bool
    one_core: bool

    @property
    def remarks(self) -> list[str]:
        ignored = not self.on_cluster and os.environ.get(_PROFILE_VARIABLE)
        return [f"{_PROFILE_VARIABLE} counts only with --cluster."] if ignored else []

    def environment(self, results: Path) -> dict[str, str]:
        """Return the variables of Snakemake and its jobs. Ask once the folder is held."""
        variables = dict(os.environ)
        profile = variables.pop(_PROFILE_VARIABLE, None)
        if profile and self.on_cluster:  # a site sets it to submit everything
            variables[_PROFILE_VARIABLE] = _from_anywhere(profile)
        # Each job's Snakemake writes a cache, and a node may be unable to write to the home.
        if self.on_cluster or not _can_write_cache():
            variables["XDG_CACHE_HOME"] = str(results.absolute() / CACHE)
        return variables


def snakemake_command(cores: int | None, cluster: str | None, arguments: list[str]) -> Command:
    """Return the command for these options, and for the user's own arguments to Snakemake."""
    if taken := next(filter(_OURS_TO_GIVE.fullmatch, arguments), None):
        raise InputError(taken, "the campaign file and --out settle this. Leave it out.")
    if cluster is None:
        module, profile = "saddlewalk.cli.local_snakemake", "local"
        memory, cores = machine.memory_bytes() // 2**20, cores or machine.cores()
        options = ["--resources", f"mem_mb={memory}", "--cores", str(cores)]
    elif (profile := cluster.lower()) == "slurm":
        module = "snakemake"
        options = slurm.snakemake_arguments() + (["--cores", str(cores)] if cores else [])
    else:
        raise InputError("--cluster", f"'{cluster}' is not known. {suggest(cluster, ['slurm'])}")
    words = [sys.executable, "-m", module, "--snakefile", str(ROOT / "Snakefile")]
    words += ["--config", "planned=true"]
    words += ["--workflow-profile", str(ROOT / "workflow/profiles" / profile)]
    words += [*options, "--nolock", "--keep-going"]
    for argument in arguments:
        words.append(_from_anywhere(argument) if words[-1] == "--profile" else argument)
    return Command(words, cluster is not None, cluster is None and cores == 1)


def _from_anywhere(profile: str) -> str:
    """Make a profile's path absolute, as Snakemake starts in another folder. A name stays."""
    return str(Path(profile).absolute()) if Path(profile).exists() else profile


def _can_write_cache() -> bool:
    from snakemake.common import get_appdirs

    with suppress(OSError):
        (folder := Path(get_appdirs().user_cache_dir)).mkdir(parents=True, exist_ok=True)
        with TemporaryFile(dir=folder):
            return True
    return False
