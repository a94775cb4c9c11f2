"""What calibration sees of a fleet whose vessels differ in their gear."""

from pytest import approx

from calibration.observation import Measure, observe
from tests.scenarios import FLEET, OTTER, STILL, model


def test_each_size_class_lands_by_its_own_selection():
    keys = {f"{FLEET}.vessels": {"small": 1, "large": 1}, f"{FLEET}.riggings.net": {"catchability": 2e-13}}
    keys |= {f"{OTTER}.selectivity": {"small": 0.2, "large": 0.6}}
    by = {"landings": "size_class", "reported_landings": "rigging", "area_f": "rigging"}
    measures = [Measure(quantity, ("year", axis)) for quantity, axis in by.items()]
    landed, reported, f = (
        each.droplevel("year") for each in observe(model(STILL, keys).setup, measures, 2020)
    )
    # A vessel's 50 days with each rigging meet 5 t and 10 t.
    assert landed.to_dict() == approx({"small": 1 + 10, "large": 3 + 10})
    assert reported.to_dict() == approx({"otter": 1 + 3, "net": 20})
    assert (f * 1e11).to_dict() == approx({"otter": 1, "net": 2})
