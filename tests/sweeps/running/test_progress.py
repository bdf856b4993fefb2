import re

from cases import route_case, thesis_case

from terrainprop.sweeps.layout import Layout
from terrainprop.sweeps.planning.plan import as_json
from terrainprop.sweeps.running import worker
from terrainprop.sweeps.running.batches import Machine, Schedule
from terrainprop.sweeps.running.parts import Part, part_of
from terrainprop.sweeps.running.progress import Done, Progress, forecast

LAYOUT = Layout()


def scheduled(study, machine):
    LAYOUT.run("0").mkdir(parents=True)
    schedule = Schedule(machine, (), ())
    schedule.add(study.plan, "none")
    return schedule


def test_it_moves_while_only_currents_are_solved(planned):
    study = planned(thesis_case("mfie_ift", sweep={"receivers.height_m": [2, 4]}))
    schedule = scheduled(study, Machine(1, receivers_apart=True))
    progress, seconds = Progress(schedule, LAYOUT.run("0"), True), schedule.batches[0].needs.seconds
    progress.poll(7)
    assert progress.line(7) == "0 of 2 cases done, compiling the kernels (7 s)"
    Done(next_seconds=seconds).save(LAYOUT.progress("0", 0))
    progress.poll(10)
    lines = [progress.line(10 + seconds * share) for share in (0, 0.5, 1, 2)]
    shares = [float(re.search(r"0 of 2 cases done, 0 of 1 currents: (.*)%", s)[1]) for s in lines]
    assert 0 == shares[0] < shares[1] < shares[2] < shares[3] < 100


def test_a_job_counts_its_currents_as_it_stores_them(planned, monkeypatch):
    monkeypatch.setattr(worker, "_SAVE_EVERY_S", -1)
    study = planned(route_case(sweep={"transmitter.height_m": [5, 10, 15]}))
    schedule = scheduled(study, Machine(1, batch_seconds=1e30, receivers_apart=True))
    progress, seen = Progress(schedule, LAYOUT.run("0"), False), []

    def report(name, _):
        if name:
            progress.poll(0)
            seen.append(progress.line(0).partition(":")[0])

    written = as_json(part_of(study, schedule.batches[0], "0", {}, 0)._asdict())
    worker.work(Part.from_json(written), LAYOUT, 1, {}, report)
    assert seen == [f"0 of 3 cases done, {solved} of 3 currents" for solved in range(3)]


def test_the_time_of_a_vast_case_is_said_first(planned):
    study = planned(route_case(frequency_hz=1e11, solver="dense", segments_per_wavelength=2))
    assert re.search(r"about \S+ (h|days)", forecast(scheduled(study, Machine(1)), 1, [1], False))
