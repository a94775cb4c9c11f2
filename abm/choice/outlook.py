"""What a fleet's choices were, kept so that a closure can be valued afterwards."""

from typing import NamedTuple

from abm.choice.reasons import Reasons
from spatial.arrays import Floats


class Stakes(NamedTuple):
    """A choice's utilities, with the alternatives on the last axis and -inf for those barred.

    Where the last choice is only a chance, `last` holds it, and `bonus` what an alternative gains by having
    been it. The `utility` then leaves that out.
    """

    utility: Floats
    bonus: Floats | None = None
    last: Floats | None = None


class Outlook:
    """`go` is each vessel's chance of making a trip. A fleet with one rigging has no `rigging`."""

    def __init__(self, go: Floats | float, area: Stakes, rigging: Stakes | None) -> None:
        self.go, self.area, self.rigging = go, area, rigging
        self.reasons: Reasons | None = None
