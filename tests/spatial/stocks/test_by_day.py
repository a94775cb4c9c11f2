"""How fish move within a period, when time goes by the day."""

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import expm

from tests.scenarios import COD, FLEET, OTTER, PLAIN_SEA, STILL, agents, box, model

KM, DIFFUSION, F = 111.195, 3000, 12
BY_DAY = {"time.step": "day"}
THREE = {"areas": {name: {"polygon": box(west, 0, west + 1, 1)} for west, name in enumerate("abc")}}


def routes(**shares):
    return {f"{COD}.migration": [{"from": a, "to": b, "share": share} for (a, b), share in shares.items()]}


@pytest.mark.parametrize(("cell", "diffusion"), [(None, 0), (0.5, 0), (0.5, 3000)])
def test_unfished_each_period_ends_as_the_routes_say(cell, diffusion):
    """All of `a` leaves in each period, and all of `b` in the second. The two ages differ in `c`."""
    from_b = [0.2, 1, 0, 0.5]
    changes = {
        "time.periods": 4,
        "fleets": {},
        f"{COD}.ages": [1, 2],
        f"{COD}.natural_mortality": 0.4,
        f"{COD}.distribution": {"a": 0.5, "b": 0.3, "c": 0.2},
        f"{COD}.diffusion": diffusion,
    }
    shares = routes(ab=0.7, ac=0.3, bc={"period": from_b}, ca=[0.1, 0.6])
    grid = {"grid.cell": cell} if cell else {}
    fishery = model(PLAIN_SEA, THREE, changes, shares, grid, BY_DAY, mode="agents")
    fish = 2e15 * np.array([[0.5, 0.3, 0.2]] * 2)
    for b in from_b[:3]:
        fishery.step()
        for age, c in enumerate([0.1, 0.6]):
            fish[age] = np.exp(-0.1) * fish[age] @ [[0, 0.7, 0.3], [0, 1 - b, b], [c, 0, 1 - c]]
            found = np.bincount(fishery.sea.ground, fishery.stocks["cod"].numbers_at_age[:, age])
            assert found == approx(fish[age], rel=1e-9)


def landings_in_b(share, periods):
    """By period, over what the whole stock would give there. All fish start in `a`."""
    changes = {
        "time.periods": periods,
        "areas": {"a": {}, "b": {}},
        f"{COD}.distribution": {"a": 1},
        FLEET: {"effort": {"b": 1000}, "riggings": {"otter": {}}},
        f"{OTTER}.catchability": 1e-13,
    }
    fishery, kg = model(STILL, changes, routes(ab=share), BY_DAY, mode="agents"), [0.0]
    for _ in range(periods):
        fishery.step()
        kg.append(1000 * fishery.harvest.landings.sum())
    return np.diff(kg) / (2e15 * 1e-13 * 1000 / periods)


@pytest.mark.parametrize("share", [0.4, 1])
def test_a_steady_route_brings_its_fish_evenly_through_the_period(share):
    """In step k of 48, counted from 0, k / 48 of them have come."""
    assert landings_in_b(share, 1) == approx([share * 47 / 96], rel=0.005)


def test_a_seasonal_route_brings_its_fish_at_the_end_of_the_period():
    assert landings_in_b({"period": [0, 1, 0, 0]}, 4) == approx([0, 0, 1, 1])


@pytest.mark.parametrize("periods", [1, 4, 12])
def test_the_catch_of_fish_that_leave_a_refuge_is_near_that_of_continuous_time(periods):
    """They leave at the rate m, and then die at the rate F."""
    m, f = 0.3, 2.0
    changes = {
        "time.periods": periods,
        "areas": {"a": {}, "b": {}},
        f"{COD}.distribution": {"a": 1},
        FLEET: {"effort": {"b": 1000}, "riggings": {"otter": {"catchability": f / 1000}}},
    }
    results = agents(STILL, changes, routes(ab=-np.expm1(-m / periods)), BY_DAY)
    caught = 1 - (f * np.exp(-m) - m * np.exp(-f)) / (f - m)
    assert results.stocks.landings_t.item() / 2e12 == approx(caught, rel=0.05)


def left_by_fleetwake(cell):
    """The share that is left after a year, in a strip of two degrees whose eastern half is fished."""
    changes = {
        "areas": {"refuge": {"polygon": box(0, 0, 1, cell)}, "ground": {"polygon": box(1, 0, 2, cell)}},
        "grid.cell": cell,
        f"{COD}.diffusion": DIFFUSION,
        FLEET: {"effort": {"ground": 1000}, "riggings": {"otter": {"catchability": F / 1000}}},
    }
    return model(PLAIN_SEA, changes, BY_DAY, mode="agents", steps=1).stocks["cod"].numbers.sum() / 2e15


def left_in_continuous_time(cell):
    count = round(2 / cell)
    flow = DIFFUSION / (cell * KM) ** 2 * (np.eye(count, k=1) + np.eye(count, k=-1))
    return expm(flow - np.diag(flow.sum(axis=0) + F * (np.arange(count) >= count / 2))).sum() / count


def test_what_a_refuge_keeps_settles_on_the_reaction_diffusion_equation_as_cells_shrink():
    cells = (1, 0.5, 0.25, 0.125)
    found, limit = np.array(list(map(left_by_fleetwake, cells))), left_in_continuous_time(1 / 128)
    errors = found / limit - 1
    assert (errors[1:] < 0.6 * errors[:-1]).all() and errors[0] > 0.25 and abs(errors[-1]) < 0.03
    assert found == approx(list(map(left_in_continuous_time, cells)), rel=0.005)


def test_no_area_gives_more_fish_than_it_has_however_fast_they_diffuse():
    """All start in a speck. Had the step made negative fish, setting them to 0 would add to the total."""
    changes = {
        "time.periods": 12,
        "fleets": {},
        "grid.cell": 0.25,
        "groups.speck.polygon": box(0.1, 0.1, 0.11, 0.11),
        f"{COD}.distribution": {"speck": 1},
        f"{COD}.habitat": {"default": 1, "speck": 5},
        f"{COD}.diffusion": 1e6,
    }
    fishery = model(PLAIN_SEA, changes, BY_DAY, mode="agents", steps=6)
    fish = fishery.stocks["cod"].numbers[:, 0]
    density = np.sort(fish / fishery.sea.sizes)
    assert fish.sum() == approx(2e15, rel=1e-9)
    assert density / density[0] == approx([1] * 32 + [5], rel=1e-4)
