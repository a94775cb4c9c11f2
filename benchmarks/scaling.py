"""How time and memory grow with the job. Exits with 1 if a target is missed."""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import fleetwake
from benchmarks.speed import CORE, PEAK, report, timed

_FRESH = f"""
import json, sys, fleetwake
source, changes, options = json.loads(sys.argv[1])
fleetwake.run(fleetwake.load(source, changes=changes), **options)
{PEAK}
print(peak / 1e9)
"""


def on_a_grid(vessels: int, areas: int, years: int = 20) -> dict:
    """Changes that put core.toml on a strip of cells, two deep, over which its fish diffuse."""
    east = 0.25 * areas / 2
    changes = {
        "time.years": years,
        "coastline": False,
        "areas": {"sea": {"polygon": [[0, 0], [east, 0], [east, 0.5], [0, 0.5]]}},
        "grid.cell": 0.25,
        "ports.home": {"longitude": east / 2, "latitude": 0},
        "fleets.boats.vessels": vessels,
        "fleets.boats.choice.area.constants": None,
        "fleets.boats.riggings.trawl.catchability": {"cod": 4e-3 / vessels, "plaice": 2.5e-3 / vessels},
        "regimes.box.closures": [
            {"polygon": [[0, 0], [east / 2, 0], [east / 2, 0.25], [0, 0.25]], "months": [5, 6, 7, 8, 9, 10]}
        ],
    }
    for stock in ("cod", "plaice"):
        changes |= {
            f"stocks.{stock}.migration": [],
            f"stocks.{stock}.habitat": 1,
            f"stocks.{stock}.diffusion": 2000,
        }
        changes[f"stocks.{stock}.distribution"] = {"sea": 1}
    return changes


def growth(small: tuple[dict, int], large: tuple[dict, int]) -> float:
    """Each is changes and replicates. The median of pairs of runs on one core."""
    jobs = [(fleetwake.load(CORE, changes=changes), count) for changes, count in (small, large)]
    times = [
        [timed(fleetwake.run, each, replicates=count, workers=1)[0] for each, count in jobs] for _ in range(4)
    ]
    return statistics.median(slow / quick for quick, slow in times[1:])


def peak_gb(source: object, changes: dict, **options: object) -> float:
    words = [sys.executable, "-c", _FRESH, json.dumps([str(source), changes, options])]
    return float(subprocess.run(words, capture_output=True, text=True, check=True).stdout)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=1000, help="of the long Baltic run")
    many, pair = parser.parse_args().replicates, ["no_closure", "boxes_6_months"]
    baltic, base = fleetwake.load("baltic-cod"), on_a_grid(2000, 10)
    seconds = {}
    for workers, count in ((1, 2), (2, 2), (1, 40), (2, 40)):  # the short runs start the workers
        seconds[workers] = timed(fleetwake.run, baltic, replicates=count, regimes=pair, workers=workers)[0]
    gain = seconds[1] / seconds[2]
    checks = [(f"2 workers are {gain:.2f} times as fast as 1", "1.7 or more", gain >= 1.7)]
    for name, small, large in (
        ("vessels", (base, 1), (on_a_grid(20_000, 10), 1)),
        ("areas", (base, 1), (on_a_grid(2000, 100), 1)),
        ("replicates", (base, 3), (base, 30)),
    ):
        factor = growth(small, large)
        checks.append((f"ten times the {name} take {factor:.1f} times as long", "12 or less", factor <= 12))
    memory = peak_gb(
        CORE, on_a_grid(100_000, 100, years=2) | {"regimes.open": {}}, replicates=1, regimes=["open", "box"]
    )
    checks.append((f"100,000 vessels on 100 areas, paired, peak at {memory:.2f} GB", "under 4", memory < 4))
    with tempfile.TemporaryDirectory() as folder:
        few, memory = (
            peak_gb("baltic-cod", {}, replicates=count, regimes=pair, workers=1, out=str(Path(folder, name)))
            for name, count in (("few", max(many // 10, 1)), ("many", many))
        )
    finding = f"{many:,} paired Baltic replicates peak at {memory:.2f} GB, and a tenth as many at {few:.2f}"
    return report([*checks, (finding, "under 2", memory < 2)])


if __name__ == "__main__":
    sys.exit(main())
