"""Trips by the day: their time against the first release and plain Mesa, how it grows, and their memory."""

import json
import os
import subprocess
import sys
import tempfile
import time
import tomllib
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

import fleetwake
from benchmarks.plain_mesa_trips import PlainTrips
from benchmarks.scaling import on_a_grid
from benchmarks.speed import AGREEMENT, CORE, PEAK, engine_outcome, report
from fleetwake.scenario.key_paths import path_of, put

RELEASE = "375c225"
DISPLACE_VESSEL_DAYS_A_SECOND = 535
"""DISPLACE 1.6.6 on its North Sea case, by the hour and with 38 more stocks that have no dynamics."""

# Runs in a fresh process, after a small run that loads the kernels. Prints CPU seconds and the peak in MB.
_RUN = f"""
import json, sys, time, warnings, fleetwake
warnings.simplefilter("ignore")
small, changes, regimes = json.loads(sys.argv[2])
fleetwake.run(fleetwake.load(sys.argv[1], changes=small), replicates=1, workers=1)
scenario = fleetwake.load(sys.argv[1], changes=changes)
started = time.process_time()
fleetwake.run(scenario, regimes=regimes, replicates=1, workers=1)
seconds = time.process_time() - started
{PEAK}
print(seconds, peak / 1e6)
"""


def on_a_square(vessels: int, side: int, years: int, by_day: bool = True) -> dict[str, Any]:
    """Changes that put core.toml on a sea of 4 by 4 degrees, with `side` cells along each edge."""
    box = {"polygon": [[0, 0], [2, 0], [2, 1], [0, 1]], "months": [5, 6, 7, 8, 9, 10]}
    return (
        on_a_grid(vessels, side**2, years)
        | {
            "areas": {"sea": {"polygon": [[0, 0], [4, 0], [4, 4], [0, 4]]}},
            "grid.cell": 4 / side,
            "ports.home": {"longitude": 2, "latitude": 0},
            "fleets.boats.speed": 10,
            "regimes": {"open": {}, "box": {"closures": [box]}},
        }
        | ({"time.step": "day"} if by_day else {})
    )


def of_north_sea_size() -> dict[str, Any]:
    """686 vessels, 11,025 cells and 7 stocks, for one year."""
    changes, core = on_a_square(686, 105, 1), tomllib.loads(CORE.read_text())
    trawl = "fleets.boats.riggings.trawl"
    spread = {"migration": [], "habitat": 1, "diffusion": 2000, "distribution": {"sea": 1}}
    for name in (f"cod_{each}" for each in range(5)):
        changes[f"stocks.{name}"] = core["stocks"]["cod"] | spread
        changes[f"{trawl}.catchability"][name] = changes[f"{trawl}.catchability"]["cod"]
        changes[f"{trawl}.selectivity.{name}"] = [0, 0.2, 0.7, 1, 1, 1, 1, 1]
    return changes


def measure(
    changes: dict[str, Any], regimes: tuple[str, ...] = ("open",), source: Path = CORE.parents[1]
) -> tuple[float, float]:
    """The CPU seconds of one replicate, and the peak memory in MB, with the Fleetwake in `source`."""
    small = on_a_square(20, 10, 1, "time.step" in changes)
    command = [sys.executable, "-c", _RUN, str(CORE), json.dumps([small, changes, regimes])]
    found = subprocess.check_output(command, cwd=source, env=os.environ | {"PYTHONPATH": str(source)})
    seconds, memory = map(float, found.split())
    return seconds, memory


def beside_plain_mesa(changes: dict[str, Any]) -> tuple[float, pd.Series]:
    """The CPU seconds of the same trips as plain Mesa objects, and each of their totals over the engine's."""
    settings = tomllib.loads(CORE.read_text())
    for key, value in changes.items():
        put(settings, path_of(key), value)
    started = time.process_time()
    (model := PlainTrips(settings, seed=1)).run_model()
    seconds, plain = time.process_time() - started, model.outcome()
    with warnings.catch_warnings(action="ignore"):  # the plain model's `go` sees the mean profit too
        results = fleetwake.run(fleetwake.load(CORE, changes=changes), regimes=["open"], replicates=1)
    return seconds, plain / engine_outcome(results)[plain.index]


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=CORE.parents[1])
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        release, _ = measure(on_a_square(2000, 40, 5, by_day=False), source=Path(folder))
    coarse, middle, fine = (measure(on_a_square(2000, side, 5))[0] for side in (20, 40, 80))
    plain, totals = beside_plain_mesa(on_a_square(2000, 40, 5))
    gaps = (totals - 1).abs()
    crowded, _ = measure(on_a_square(20_000, 40, 5))
    north_sea = 686 * 365 / measure(of_north_sea_size())[0]
    _, memory = measure(on_a_square(2000, 174, 10), ("open", "box"))
    over_displace = north_sea / DISPLACE_VESSEL_DAYS_A_SECOND
    checks = [
        (
            f"by day takes {middle / release:.2f} of the release's time by month ({middle:.1f} s)",
            "0.5 or less",
            middle <= release / 2,
        ),
        (
            f"it is {plain / middle:.1f} times as fast as plain Mesa ({plain:.1f} s)",
            "60 or more",
            plain >= 60 * middle,
        ),
        (
            f"largest gap between them is {gaps.max():.1%} ({gaps.idxmax()})",
            f"under {AGREEMENT:.0%}",
            gaps.max() < AGREEMENT,
        ),
        (f"6,400 cells take {fine / coarse:.1f} times as long as 400", "4 or less", fine <= 4 * coarse),
        (
            f"ten times the vessels take {crowded / middle:.1f} times as long",
            "11 or less",
            crowded <= 11 * middle,
        ),
        (f"30,276 cells, 10 years and two regimes peak at {memory:,.0f} MB", "under 4,000", memory < 4000),
    ]
    print(f"North Sea size: {north_sea:,.0f} vessel-days a CPU second, {over_displace:.0f} times DISPLACE's")
    return report(checks)


if __name__ == "__main__":
    sys.exit(main())
