"""How much memory and disk a job will take, so that one too large is refused before it starts."""

import shutil
from contextlib import suppress
from pathlib import Path

import psutil

from abm.setup import Setup
from fleetwake.errors import InputError
from fleetwake.files.folders import writing
from fleetwake.limits import MOST_REPLICATES
from fleetwake.workflows.ensembles.job import Job
from spatial.geography.sea import MOST_DENSE_AREAS

_PROCESS = 0.4e9
"""Bytes before any run, mostly imports."""
_ROW_IN_MEMORY, _ROW_ON_DISK = 250, 30
"""Bytes, with the copy that joining the replicates takes."""


def machine_memory() -> float:
    """The bytes of memory that this machine, or its container, has."""
    memory = float(psutil.virtual_memory().total)
    with suppress(ValueError, OSError):
        memory = min(memory, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return memory


def replicate_memory(job: Job) -> float:
    """The bytes of memory that one worker needs. It holds all regimes at once."""
    kept, temporary = zip(*(_arrays(setup, job.random) for setup in job.setups), strict=True)
    return (
        _PROCESS + 8 * float(sum(kept) + max(temporary)) + _ROW_IN_MEMORY * (rows(job) + 3 * trip_rows(job))
    )


def _arrays(setup: Setup, random: bool) -> tuple[float, float]:
    """The numbers that a model keeps, and those that a period's choices take for a moment."""
    kept = temporary = 0.0
    for fleet in setup.fleets:
        cells, vessels = len(fleet.areas) * len(fleet.riggings), len(fleet.vessels)
        kept += cells * setup.years * (setup.periods + 4 * len(setup.stocks)) + 40 * vessels
        if setup.by_day:  # tables by group, and a few known grounds for each vessel
            kept += (30 + 3 * setup.periods) * len(fleet.groups) * cells + 50 * setup.periods * vessels
            temporary = max(temporary, 25 * len(fleet.groups) * cells)
        elif model := fleet.choice_model:
            invests = not random and fleet.turnover and "investment" in fleet.turnover.decisions
            vessels *= setup.years if invests else 1
            seasons = setup.periods if model.learning.seasonal else 1
            memory = seasons * (3 * (model.learning.source == "own") + ("habit" in model.area.terms))
            if model.history and "log_past_share" in model.area.terms:
                memory += 2 + setup.periods * model.history.updates
            kept += vessels * cells * (memory + (2 if random else 6))
            temporary = max(temporary, vessels * cells * (6 if random else 16))
        else:  # a learner keeps a few numbers for each ground
            kept += 2 * vessels * cells
            temporary = max(temporary, 6 * vessels * cells)
    return kept, temporary


def trip_rows(job: Job) -> float:
    """The most rows in the table of trips of one replicate that has it."""
    return sum(
        setup.years
        * setup.periods
        * float((fleet.max_days.values.mean(axis=(0, 1)) / fleet.trips.trip_days)[fleet.vessels.group].sum())
        for setup in job.setups
        for fleet in setup.fleets
        if fleet.trips
    )


def rows(job: Job) -> float:
    """The number of rows in one replicate's tables."""
    count = 0.0
    for setup in job.setups:
        count += bool(setup.seabed) * len(setup.sea.areas) * setup.years
        for fleet in setup.fleets:
            areas, riggings, vessels = len(fleet.areas), len(fleet.riggings), len(fleet.vessels)
            cells, fished = areas * riggings, areas
            visits = 1 if job.random and fleet.has_vessels else cells
            """The cells in which a vessel fishes in one period."""
            if areas > MOST_DENSE_AREAS:
                cells, fished = min(cells, vessels * visits), min(areas, vessels * visits * setup.periods)
            count += setup.years * (setup.periods * cells + fished * len(setup.stocks)) + 3 * vessels
            if job.histories:
                count += vessels * setup.years * setup.periods * (1 if job.random else areas * riggings)
    return count


def check_size(job: Job, replicates: int, out: Path | None, *, local: bool) -> int:
    """Refuse a job that is too large, and return how many workers the machine's memory can hold."""
    memory, each, total = machine_memory(), replicate_memory(job), rows(job) * replicates
    total += 3 * trip_rows(job) * (replicates if job.histories else 1)  # a trip's row is three times as wide
    free = 0.0
    if out is not None:
        with writing(out):
            free = shutil.disk_usage(next(p for p in (out, *out.absolute().parents) if p.exists())).free
    held = total * _ROW_IN_MEMORY * (out is None)
    if replicates > MOST_REPLICATES:
        problem = f"the most replicates are {MOST_REPLICATES:,}"
    elif local and each > memory:
        problem = f"this machine has {memory / 1e9:,.1f} GB; use fewer vessels, areas or regimes at a time"
        if any(8 * _arrays(setup, job.random)[1] > 0.1 * each for setup in job.setups):
            problem += (
                ', or set time.step = "day", under which a vessel weighs only the grounds that it knows'
            )
    elif held + each * local > memory:
        problem = f"holding them takes {held / 1e9:,.1f} GB, of {memory / 1e9:,.1f}; give a folder as out"
    elif out is not None and total * _ROW_ON_DISK > free + sum(
        f.stat().st_size for f in out.glob("replicates/*")
    ):
        problem = f"the disk has {free / 1e9:,.1f} GB free"
    else:
        return max(int((memory - held) // each), 1)
    raise InputError(
        f"{job.file}: the job is too large. One replicate needs about {each / 1e9:,.1f} GB of memory, and "
        f"the tables of {replicates:,} about {total * _ROW_ON_DISK / 1e9:,.1f} GB of disk; {problem}"
    )
