from itertools import combinations

import pytest
from pytest import approx

import fleetwake
from fleetwake import InputError
from tests.fleetwake.views.report.linked_files import figure_tables
from tests.scenarios import COD, FLEET, OTTER, PLAIN_SEA, STILL, box, scenario

AREAS, SEASONS = list("abcdef"), [[1, 2, 3], [1, 2, 3, 4, 5, 6], list(range(1, 13))]
FISHERY = STILL | {
    "time": {"start": 2020, "years": 3, "periods": 1},
    "areas": {name: {"size": size} for name, size in zip(AREAS, (1, 1, 2, 2, 3, 3), strict=True)},
    f"{COD}.numbers": 1e6,
    f"{COD}.distribution": dict(zip(AREAS, (0.3, 0.05, 0.25, 0.1, 0.2, 0.1), strict=True)),
    f"{OTTER}.catchability": 2e-3,
    f"{FLEET}.cost_per_day": dict(zip(AREAS, (10, 20, 900, 50, 300, 100), strict=True)),
}


def beaten(one, others):
    return any(other != one and other[0] >= one[0] and other[1] <= one[1] for other in others)


@pytest.fixture(scope="module")
def true_front():
    """Of all closures of up to 5 of the 12 km², each run as a regime."""
    sizes = {name: own["size"] for name, own in FISHERY["areas"].items()}
    sets = [each for n in (1, 2, 3) for each in combinations(AREAS, n) if sum(map(sizes.get, each)) <= 5]
    closures = {
        f"{each} {len(months)}": {"closures": [{"areas": each, "months": months}]}
        for each in sets
        for months in SEASONS
    }
    rows = (
        fleetwake.run(scenario(FISHERY, {"regimes": {"open": {}} | closures}), "expected")
        .compare()
        .set_index(["indicator", "regime"])
    )
    scores = {name: (rows.percent["ssb_t", name], -rows.change["npv", name]) for name in closures}
    return len(scores), {name: own for name, own in scores.items() if not beaten(own, scores.values())}


@pytest.mark.parametrize("share", [1, 0.6])
def test_it_finds_the_true_front_also_without_trying_everything(share, true_front):
    count, front = true_front
    found = fleetwake.design(
        scenario(FISHERY),
        5 / 12,
        seasons=SEASONS,
        budget=int(share * count),
        mode="expected",
        check_replicates=2,
        workers=1,
    )
    own = found.tried[found.tried.on_front]
    assert len(found.tried) == int(share * count) and len(front) > 3
    assert {
        f"{tuple(row.areas)} {len(row.months)}": approx((row.gain, row.loss)) for row in own.itertuples()
    } == front
    assert ("whole front" in found.notes[0]) == (share == 1)


def test_picks_are_written_as_regimes_and_checked_on_fresh_seeds(tmp_path):
    options = {"areas": ["a", "c"], "seasons": SEASONS[1:], "first_year": 2021, "loss_years": 1, "seed": 7}
    found = fleetwake.design(scenario(FISHERY), 0.3, check_replicates=3, workers=1, **options)
    again = fleetwake.run(found.save(tmp_path / "out"), replicates=3, seed=8)
    shown = figure_tables((tmp_path / "out" / "report.html").read_text())["Gain against loss"]
    gains = shown.set_index("Point").filter(regex="^Gain in").iloc[:, 0]
    assert gains[["Pick, on fresh seeds"]].tolist() == approx(found.picks.fresh_gain.tolist(), rel=1e-5)
    assert gains[~gains.index.str.startswith("Pick")].tolist() == approx(found.tried.gain.tolist(), rel=1e-5)
    assert again.compare().query("indicator == 'ssb_t'").percent[1:].tolist() == approx(
        found.picks.fresh_gain.tolist()
    )
    profit = again.fleets.query("year == 2021").groupby("regime", sort=False).profit.mean()
    assert found.picks.fresh_loss.tolist() == approx((profit.iloc[0] - profit[1:]).tolist())
    assert (found.picks.fresh_gain != found.picks.gain).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_size": 20}, "a share of the sea"),
        ({"max_size": 0.01}, "the smallest area is 8.3%"),
        ({"areas": ["z"]}, "unknown area 'z'"),
        ({"seasons": [[13]]}, "months"),
        ({"seasons": [4, 5]}, "lists of months"),
        ({"stock": "cdo"}, "did you mean 'cod'"),
        ({"first_year": 2030}, "outside the run"),
    ],
)
def test_what_cannot_be_designed_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        fleetwake.design(scenario(FISHERY), **options)


def test_the_search_is_on_the_map_that_its_picks_will_have():
    halves = {"areas": {"west": {"polygon": box(0, 0, 1, 1)}, "east": {"polygon": box(1, 0, 2, 1)}}}
    other = {"regimes.park.closures": [{"polygon": box(0, 0, 0.5, 1)}], f"{COD}.numbers": 2e6}
    given = scenario(PLAIN_SEA, halves, other, {"time.years": 2, f"{OTTER}.catchability": 1e-4})
    found = fleetwake.design(
        given, 0.5, seasons=[range(1, 13)], mode="expected", check_replicates=2, workers=1
    )
    assert found.scenario.areas == ("west", "east")
    assert sorted(found.tried.areas) == [["east"], ["west"]]
