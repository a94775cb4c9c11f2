import base64
import json

import pytest

from fleetwake.views.app.session import Session
from tests.fleetwake.views.app.visits import WEDGE, drop, geojson


def fragment(**keys):
    whole = {"format": 1, "scenario": "A bank and its closure", "setting": {}} | keys
    return base64.urlsafe_b64encode(json.dumps(whole).encode()).decode()


def test_a_link_restores_all_that_was_shown(starter):
    setting = {"regimes": ["reserve", "open"], "areas": ["inshore"], "shapes": [WEDGE], "months": [1, 9]}
    setting |= {"first_year": 2026, "fleets": ["trawlers"], "diffusion": 450, "tradition": 2, "seed": 9}
    (one := Session(starter)).act({"setting": setting, "tick": 13, "colour": "size"})
    view = one.act({"pick": [0, 13, 2]})
    assert view["vessel"] and view["setting"].items() >= setting.items()
    assert (other := Session(starter)).act({"link": view["link"]}) == view
    assert other.layout == one.layout


@pytest.mark.parametrize(
    ("link", "words"),
    [
        (fragment()[:-9], "damaged or cut short"),
        ("é<script>", "damaged or cut short"),
        (base64.b64encode(b"[" * 9000).decode(), "damaged or cut short"),
        (fragment(options={"region": "sea.geojson"}), "Options: "),
        (fragment(format=2), "Format: "),
        (fragment(scenario="Another"), "for the scenario 'Another'"),
        (fragment(setting={"areas": ["bnak"]}), "did you mean 'bank'"),
        (fragment(setting={"fuel_price": 1e9}), "Fuel price: "),
        (fragment(setting={"file": "park.geojson"}), "File: "),
        (fragment(setting={"shapes": ["park.geojson"]}), "Shapes: "),
    ],
)
def test_a_bad_link_says_why_and_shows_the_opening(starter, link, words):
    view = Session(starter).act({"link": link})
    assert view["message"].startswith("The link cannot be used: ") and words in view["message"]
    assert view | {"message": ""} == Session(starter).act({"link": ""})


def test_a_link_s_date_and_vessel_are_kept_within_the_scenario(starter):
    view = Session(starter).act({"link": fragment(tick=10**9, stock=7, vessel=["seiners", 1])})
    assert (view["date"], view["stock"], view["vessel"], view["message"]) == ("December 2028", 0, None, "")
    assert view["setting"]["regimes"] == ["open", "open"]


def test_a_link_holds_no_upload_and_says_so_but_a_reload_keeps_it(starter):
    (one := Session(starter)).act({"setting": {"months": [1]}, "tick": 1})
    view = drop(one, {"secret.geojson": geojson()})
    [[key, _]], text = view["files"], base64.urlsafe_b64decode(view["link"] + "==").decode()
    assert not any(word in text for word in (key, "secret", "54.2"))
    one.close()
    assert Session(starter).act({"link": view["link"], "uploads": [key]}) == view

    lacking = (other := Session(starter)).act({"link": view["link"], "uploads": ["a guess"]})
    assert "a link does not hold" in lacking["awaited"]
    assert (lacking["inside"], lacking["link"]) == (None, view["link"])
    assert drop(other, {"mine.geojson": geojson()}) | {"files": view["files"]} == view
