import pytest
from pytest import approx

from tests.validation.test_validation import PAGE
from validation.cell_size import PLAIN, Continuum, by_fleetwake


@pytest.mark.filterwarnings("ignore:The answer may depend")
def test_on_a_coarse_grid_a_run_by_day_is_near_the_separate_calculation():
    """Pixels of 64 km are about as large as cells of one degree, but follow the closure's edge less well."""
    separate = Continuum(64).percent()
    assert f"| Effect | {separate:.1f}% |" in PAGE
    assert by_fleetwake(1.0, PLAIN, 1)[0] == approx(separate, abs=2)
