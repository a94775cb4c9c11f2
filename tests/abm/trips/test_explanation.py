"""`explain()` shows the choice of a vessel's last trip."""

import numpy as np
import pytest
from pytest import approx
from scipy.special import expit, logsumexp, softmax

from tests.scenarios import FLEET, OPEN, STILL, model

AREA = f"{FLEET}.choice.area"
MONTHS = STILL | {"time": {"start": 2021, "years": 1, "periods": 12, "step": "day"}, f"{FLEET}.vessels": 30}


def vessels(*changes):
    return list(model(MONTHS, *changes, steps=2, mode="agents").agents)


def test_the_terms_are_those_of_the_scenario_and_the_best_area_was_chosen():
    choice = {
        AREA: {"constants": {"inshore": 0.5}, "terms": {"value_per_day": 0.01}},
        f"{FLEET}.choice.go": {"constant": -1, "terms": {"area_logsum": 0.5}},
    }
    chosen = set()
    for vessel in vessels(choice):
        table = vessel.explain()
        assert table[["constant", "value_per_day", "utility"]].to_numpy() == approx(
            np.array([[0.5, 2, 2.5], [0, 2, 2]])
        )
        assert table.probability.tolist() == approx(softmax([2.5, 2]))
        assert (table.utility + table.random_utility).idxmax() == table.days.idxmax()
        assert table.days.sum() == approx(1)
        assert vessel.explain("go").probability["sail"] == approx(expit(-1 + 0.5 * logsumexp([2.5, 2])))
        chosen.add(table.days.idxmax())
    assert chosen == {"inshore", "offshore"}


def test_the_rigging_is_explained_in_the_area_of_the_trip():
    net = {
        f"{FLEET}.riggings.net": {"catchability": 2e-13},
        f"{FLEET}.choice.rigging.terms.value_per_day": 0.005,
    }
    for vessel in vessels(net):
        table = vessel.explain("rigging")
        assert table.probability.to_dict() == approx(
            dict(zip(["otter", "net"], softmax([1, 2]), strict=True))
        )
        assert (table.utility + table.random_utility).idxmax() == table.days.idxmax()


def test_on_a_large_map_it_lists_each_weighed_area_once():
    appeal = {f"g{number}": 4.0 * (number < 2) for number in range(40)}
    changes = {
        "areas": {name: {} for name in appeal},
        "covariates.appeal": appeal,
        f"{AREA}.terms.appeal": 1,
        f"{OPEN}.closures": [{"areas": ["g0"]}],
    }
    closed, chances = 0, []
    for vessel in vessels(changes):
        table = vessel.explain()
        open = table[table.status == "open"]
        assert table.index.is_unique and len(table) < 20
        assert open.appeal.to_dict() == {name: appeal[name] for name in open.index}
        assert open.utility.tolist() == approx(open.appeal.tolist())
        assert (open.probability / open.probability.g1).tolist() == approx(np.exp(open.utility - 4).tolist())
        chances.append(open.probability.g1)
        assert (table.utility + table.random_utility).idxmax() == table.days.idxmax()
        closed += table.status.get("g0") == "closed"
    assert closed == 30
    assert np.mean(chances) == approx(np.exp(4) / (np.exp(4) + 38), abs=0.05)


def test_a_closed_area_shows_the_chance_of_keeping_out():
    changes = {
        f"{OPEN}.closures": [{"areas": ["inshore"]}],
        f"{FLEET}.choice.trespass": {"constant": -1},
    }
    inshore = vessels(changes)[0].explain().loc["inshore"]
    assert inshore.status == "closed"
    assert [inshore.compliance, inshore.probability] == approx([expit(1), expit(-1) / 2])


def test_a_vessel_without_days_has_nothing_to_explain():
    with pytest.raises(ValueError, match="did not decide on a trip in the last period"):
        vessels({f"{FLEET}.max_days": 0})[0].explain()
