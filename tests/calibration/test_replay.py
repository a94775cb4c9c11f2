"""What the vessels believe while a logbook is replayed."""

import pandas as pd
from pytest import approx

import fleetwake
from tests.scenarios import COD, FLEET, PLAIN_SEA, box, scenario


def test_a_part_of_a_cut_area_is_believed_as_good_as_the_part_that_was_fished(tmp_path):
    believed = {}

    def spy(choice):
        believed[choice.clock.period] = choice.value_per_day[0]
        return [[0, 1, 4]]

    rows = [
        (f"trawlers-{vessel}", f"2020-{month:02}-05", east, -0.25, 1, 1, 100)
        for month in (1, 2, 3)
        for vessel, east in ((1, 0.5), (2, 1.5))
    ]
    table = pd.DataFrame(rows, columns=["vessel", "date", "longitude", "latitude", "days", "kg", "value"])
    table.to_csv(file := tmp_path / "logbook.csv", index=False)
    changes = {
        "time": {"start": 2020, "years": 2, "periods": 12},
        "areas": {"near": {"polygon": box(0, -0.5, 1, 0.5)}, "far": {"polygon": box(1, -0.5, 2, 0.5)}},
        "regimes.park.closures": [{"polygon": box(0, 0, 1, 0.5)}],
        f"{COD}.diffusion": 0,
        f"{FLEET}.skill_spread": 0,
        f"{FLEET}.expectations": {"source": "fleet", "learning": 0.6, "seasonal": False},
        f"{FLEET}.choice.area.terms": {"spy": 0},
    }
    study = {"logbook": {"file": file}, "fit": {"constants": "none"}}
    fleetwake.fit(scenario(PLAIN_SEA, changes, terms={"spy": spy}), study)
    assert believed[3].tolist() == approx([100] * 3)
