from collections import Counter

import numpy as np
import pytest
from cases import route_case, thesis_case

from terrainprop.sweeps.running.batches import EVALUATE, SOLVE, Machine, Schedule


def heights(count):
    return {"start": 5, "stop": 50, "count": count}


def batches_of(plan, machine, cases=(), currents=(), exclusive="none"):
    schedule = Schedule(machine, cases, currents)
    schedule.add(plan, exclusive)
    return schedule.batches


@pytest.mark.parametrize("seed", range(8))
def test_each_missing_case_and_solve_is_in_exactly_one_batch(seed, planned):
    generator = np.random.default_rng(seed)
    sweep = {"method": ["mfie", "utd"], "transmitter.height_m": heights(5)}
    plans = [
        planned(route_case(sweep=sweep | {"receivers.height_m": heights(count)})).plan
        for count in (4, 7)
    ]
    cases = {name for plan in plans for name in plan.cases if generator.random() < 0.3}
    currents = {name for plan in plans for name in plan.currents if generator.random() < 0.03}
    machine = Machine(3, bool(seed % 2), 10 ** generator.uniform(-3, 0), seed == 5)
    schedule, made = Schedule(machine, cases, currents), Counter()
    solvers = {}
    for plan in plans:
        first = len(schedule.batches)
        waits = schedule.add(plan, "none")
        for batch in schedule.batches[first:]:
            for task in batch.tasks:
                name = plan.currents[task.row]
                made.update([plan.cases[row] for row in task.rows] + [name] * task.solves)
                solvers |= dict.fromkeys((plan.cases[row] for row in task.rows), batch)
                if task.solves:
                    solvers[name] = batch
                else:
                    assert name in ("", *currents) or solvers[name] in batch.after
        assert set(waits) == {solvers[name] for name in set(plan.cases) - cases}
    assert set(made.values()) == {1}
    assert not made.keys() & (cases | currents)


def test_batches_are_even_and_every_core_has_one(planned):
    sweep = {
        "transmitter.height_m": heights(50),
        "frequency_hz": {"start": 1e8, "stop": 2e9, "count": 40},
    }
    plan = planned(route_case(sweep=sweep)).plan
    seconds = [batch.needs.seconds for batch in batches_of(plan, Machine(4))]
    assert len(seconds) == 4
    assert max(seconds) < 1.02 * min(seconds)
    assert all(b.needs.seconds > 7 for b in batches_of(plan, Machine(200, is_cluster=True)))
    chosen = batches_of(plan, Machine(4, batch_seconds=sum(seconds) / 10.5))
    assert len(chosen) == 11


def test_a_long_case_goes_alone_with_threads_and_more_memory(planned):
    study = route_case(frequency_hz=1e10, sweep={"segments_per_wavelength": [0.01, 0.02, 50]})
    large, small = batches_of(planned(study).plan, Machine(200, is_cluster=True))
    assert (large.count, small.count) == (1, 2)
    assert large.needs.threads > small.needs.threads == 1
    assert large.needs.mem_mb(1) > 5 * small.needs.mem_mb(1)
    assert large.needs.minutes(1) > small.needs.minutes(1)


def test_many_receivers_of_one_solve_fan_out(planned):
    plan = planned(thesis_case("mfie_ift", sweep={"receivers.height_m": heights(40)})).plan
    first, *rest = batches_of(plan, Machine(4))
    assert (first.rule, first.count) == (SOLVE, 0)
    assert [(batch.rule, batch.after) for batch in rest] == [(EVALUATE, {first})] * 4


def test_only_what_is_timed_takes_every_core(planned):
    plan = planned(route_case(sweep={"transmitter.height_m": heights(3)})).plan
    schedule = Schedule(Machine(4), (), ())
    schedule.add(plan, "currents")
    assert [(b.rule, schedule.threads(b)) for b in schedule.batches] == [(SOLVE, 4), (EVALUATE, 1)]
