# From a campaign file to characterized states, tables and figures:
#
#     snakemake --cores 2 --configfile config/beo.yaml [--config out=DIR]
#
# `saddlewalk run` writes the plan itself, and starts this workflow inside the results folder.

import sys
from pathlib import Path

from saddlewalk.campaign.plan import FIGURES_LOG, STUDY_FILE, STUDY_LOG, TABLES_LOG, StudyPlan
from saddlewalk.campaign.plan import batch_output, default_folder, job_log, job_output, load_plan
from saddlewalk.jobs.scheduling import Schedule
from saddlewalk.locking import stop_with_launcher, stop_with_run

if config.get("planned"):
    RESULTS = Path.cwd()
    if workflow.is_main_process:
        stop_with_launcher(RESULTS)
else:
    *_, CAMPAIGN = workflow.overwrite_configfiles or [Path(workflow.basedir, "config/config.yaml")]
    RESULTS = Path(str(config.get("out") or default_folder(CAMPAIGN))).absolute()
    if workflow.is_main_process:
        from saddlewalk.jobs.opening import only_prints, prepare_from_file

        RESULTS = prepare_from_file(CAMPAIGN, RESULTS, only_prints(sys.argv))

if not workflow.is_main_process:
    stop_with_run(RESULTS)
else:
    from saddlewalk.cli.slurm_plugin import mend_slurm_plugin

    mend_slurm_plugin(workflow)

PLAN = load_plan(RESULTS)
SCHEDULE = Schedule(PLAN, RESULTS, workflow)


workdir: RESULTS


rule all:
    input:
        [STUDY_FILE, "report.html"] if isinstance(PLAN, StudyPlan) else lambda _: SCHEDULE.targets(),


include: "workflow/rules/common.smk"


if isinstance(PLAN, StudyPlan):

    include: "workflow/rules/study.smk"

else:

    include: "workflow/rules/search.smk"
    include: "workflow/rules/compare.smk"
    include: "workflow/rules/correlation.smk"
    include: "workflow/rules/properties.smk"
    include: "workflow/rules/geometry.smk"
    include: "workflow/rules/spin_orbit.smk"
    include: "workflow/rules/batch.smk"
    include: "workflow/rules/present.smk"
