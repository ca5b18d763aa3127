"""Which jobs share a process."""

import random
from graphlib import TopologicalSorter

import pytest
from running import APART, H2

from saddlewalk.campaign.plan import Job, Resources
from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.planning.batching import SHORT_SECONDS, plan_batches
from saddlewalk.planning.planner import plan_campaign
from saddlewalk.search.site import Site
from saddlewalk.stages.direct import run_in_process


def job(name, seconds, needs=(), points=(0, 1)):
    resources = Resources(mem_mb=1, minutes=1, seconds=seconds)
    needs = tuple(need.output for need in needs)
    return Job(stage="any", name=str(name), points=points, needs=needs, resources=resources)


def test_a_tiny_campaign_is_one_batch_unless_its_jobs_are_set_by_hand():
    plan, apart = (plan_campaign(parse_campaign(given, ".")).plan for given in (H2, APART))
    (batch,) = plan.batches
    assert (set(batch.members), batch.needs) == (set(plan.by_output), ())
    assert plan.ends_with(batch)
    assert (apart.jobs, apart.batches) == (plan.jobs, ())


@pytest.mark.parametrize(("share", "sizes"), [(0.1, [7]), (0.5, [2, 2, 2]), (0.9, [2]), (9, [2])])
def test_optimizers_share_a_process_only_if_they_are_short(share, sizes):
    first = job("first", 0.1)
    runs = [job(k, share * SHORT_SECONDS, [first]) for k in range(4)]
    pool = job("pool", 0.1, runs)
    batches = plan_batches([first, *runs, pool, job("last", 0.1, [pool])])
    assert [len(batch.members) for batch in batches] == sizes


def test_on_one_core_even_long_jobs_are_one_batch():
    first = job("first", 600)
    jobs = [first, job("one", 600, [first]), job("other", 600, [first])]
    assert plan_batches(jobs) == ()
    (batch,) = plan_batches(jobs, one_core=True)
    assert batch.members == tuple(j.output for j in jobs)


def test_the_jobs_of_one_process_build_the_integrals_of_a_point_once(tmp_path, monkeypatch):
    built, build = [], Site._built
    monkeypatch.setattr(Site, "_built", lambda site: built.append(site.values) or build(site))
    run_in_process(parse_campaign(H2 | {"scan": {"R": [2.0]}}, "."), tmp_path)
    assert built == [{"R": 2.0}]


def test_batches_of_any_graph_can_be_run():
    for seed in range(300):
        check_random_graph(seed)


def check_random_graph(seed):
    rng, jobs = random.Random(seed), []
    for k in range(rng.randint(1, 25)):
        needs = rng.sample(jobs[-6:], rng.randint(0, min(3, len(jobs))))
        jobs.append(job(k, rng.choice([0.1, 0.1, 0.1, 2, 60, None]), needs, (0, rng.randint(1, 2))))
    by_output, batches = {j.output: j for j in jobs}, plan_batches(jobs)
    unit = {member: batch.output for batch in batches for member in batch.members}
    assert len(unit) == sum(len(batch.members) for batch in batches)
    graph = {j.output: j.needs for j in jobs if j.output not in unit}
    for batch in batches:
        graph[batch.output] = batch.needs
        for k, member in enumerate(map(by_output.get, batch.members)):
            assert member.resources.seconds <= SHORT_SECONDS
            assert set(member.needs) <= {*batch.needs, *batch.members[:k]}
    graph = {name: [unit.get(need, need) for need in needs] for name, needs in graph.items()}
    assert len([*TopologicalSorter(graph).static_order()]) == len(graph)  # there is no cycle


def test_a_request_counts_the_second_order():
    def minutes(orbitals, **keys):
        mapping = {
            "molecule": {"geometry": "N 0 0 0; N 0 0 1.1", "basis": "cc-pvdz", "symmetry": "D2h"},
            "space": {
                "core": {"Ag": 1},
                "active": dict.fromkeys(["B2u", "B3u", "B2g", "B3g"], 1)
                | {"Ag": orbitals - 8, "B1u": 4},
            },
            "states": [{"irrep": "Ag"}],
            "limits": {"memory_gb": 100},
        }
        jobs = plan_campaign(parse_campaign(mapping | keys, ".")).plan.jobs
        return {job.stage: job.resources.minutes for job in jobs}

    assert minutes(12, references=["nevpt2"])["properties"] > minutes(12)["properties"]
    assert minutes(12, correlation="caspt2")["correlation"] > minutes(12)["properties"] + 30
