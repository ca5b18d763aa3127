"""Stand-ins for SLURM's commands, which print what its manual says and reach no other machine.

A job's fate is a file, whose lines are what `sacct` and `squeue` say of it at each look, apart by
a comma; the last line stays. sbatch hands out the fates in order, and then `otherwise`.
"""

import os
import shlex

COMMANDS = {
    "sbatch": """
        until mkdir "$here/jobs/$((id += 1))" 2>/dev/null; do :; done
        job=$here/jobs/$id
        echo "$*" > "$job/words"
        cp "$here/fates/$id" "$job/fate" 2>/dev/null || cp "$here/fates/otherwise" "$job/fate"
        for word; do
            case $word in --wrap=*) script=${word#--wrap=};; rule_*) what=${word#rule_};; esac
            [ "$last" = --output ] && log=${word%\\%j.log}$id.log
            last=$word
        done
        case $(tail -1 "$job/fate") in
        RUN) # on a node whose home cannot be written to
            if HOME=$here/calls SLURM_JOB_ID=$id sh -c "$script" > "$log" 2>&1
            then echo COMPLETED,COMPLETED; else echo FAILED,FAILED; fi > "$job/fate";;
        *COMPLETED*|*DONE*)
            stage=checkpoints/jobs/${what%%_wildcards_*}
            mkdir -p "$stage" && touch "$stage/${what#*_wildcards_}.h5";;
        esac
        echo $id
    """,
    "sacct": """
        case $* in *JobIdRaw,State*) ;; *) exit 0;; esac
        if [ -d "$here/jobs/1" ] && rm "$here/outage" 2>/dev/null; then exit 1; fi
        states 1
    """,
    "squeue": """
        [ "${SQUEUE_PARTITION:-usual}${SQUEUE_QOS}" = usual ] && states 2
        for job in "$here"/jobs/*; do sed -i '1{$!d}' "$job/fate"; done
    """,
    "srun": 'while [ "${1#-}" != "$1" ]; do shift; done; exec "$@"',
    "scontrol": "echo AccountingStorageType = accounting_storage/slurmdbd; echo MinJobAge = 300",
    "sinfo": "echo 'usual*'",
    "scancel": '[ -n "$SCANCEL_PARTITION" ] || echo "$*" >> "$here/cancelled"',
    "sacctmgr": "",
    "sshare": "",
}
PRELUDE = """#!/bin/sh
here={here}
echo "${{0##*/}} $*" >> "$here/calls"
states() {{
    for job in "$here"/jobs/*; do
        state=$(head -1 "$job/fate" 2>/dev/null | cut -d, -f$1)
        case $state in ""|RUN) ;; *) echo "${{job##*/}}|$state";; esac
    done
}}
"""


def install(folder, fates=(), otherwise="COMPLETED,COMPLETED"):
    """Write the commands, and return an environment in which they come first."""
    for name in ("bin", "jobs", "fates"):
        (folder / name).mkdir(parents=True)
    (folder / "calls").touch()
    (folder / "cancelled").touch()
    for name, script in COMMANDS.items():
        (folder / "bin" / name).write_text(PRELUDE.format(here=shlex.quote(str(folder))) + script)
        (folder / "bin" / name).chmod(0o755)
    for name, fate in [*enumerate(fates, start=1), ("otherwise", otherwise)]:
        (folder / "fates" / str(name)).write_text(f"{fate}\n")
    inherited = {k: v for k, v in os.environ.items() if k != "XDG_CACHE_HOME"}
    return inherited | {"PATH": f"{folder / 'bin'}:{os.environ['PATH']}"}


def submissions(folder):
    """Return the words of each call of sbatch, in order."""
    jobs = sorted((folder / "jobs").iterdir(), key=lambda job: int(job.name))
    return [(job / "words").read_text().split() for job in jobs]
