"""The cost of management: each regime of managed.toml against its first, which has none."""

import statistics
import sys
from pathlib import Path

import fleetwake
from benchmarks.speed import timed

TARGET = 1.5
HELD_TO_TARGET = ("full_loop",)


def main() -> int:
    scenario = fleetwake.load(Path(__file__).with_name("managed.toml"))
    results = fleetwake.run(scenario, replicates=1)
    ratios: dict[str, list[float]] = {regime: [] for regime in scenario.regimes[1:]}
    for seed in range(15):
        for regime, own in ratios.items():  # in pairs, so that both meet the same machine
            plain, managed = (
                timed(fleetwake.run, scenario, replicates=1, seed=seed, regimes=[each])[0]
                for each in (scenario.regimes[0], regime)
            )
            own.append(managed / plain)
    days = results.fleets.groupby("regime").days.sum()
    missed = False
    for regime, own in ratios.items():
        ratio, held = statistics.median(own), regime in HELD_TO_TARGET
        missed |= held and ratio > TARGET
        verdict = "      " if not held else "MISSED" if ratio > TARGET else "ok    "
        share = days[regime] / days[scenario.regimes[0]]
        target = f"; target {TARGET} or less" if held else ""
        print(
            f"{verdict} {regime} takes {ratio:.2f} times as long, and leaves {share:.0%} of the days{target}"
        )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
