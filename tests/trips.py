"""Small scenarios by the day. A day of fishing lands 100 kg, worth 200. Each of ten vessels has 100 days."""

from tests.scenarios import FLEET, STILL, column, under

BY_DAY = STILL | {"time": {"start": 2021, "years": 1, "periods": 12, "step": "day"}, f"{FLEET}.trip_days": 4}
KM_A_DAY = 10 * 1.852 * 24
# At 10 knots, the way to the one ground takes half a day.
STEAMING = BY_DAY | {
    "ports": {"Bay": {"distances": {"inshore": KM_A_DAY / 2, "offshore": KM_A_DAY}}},
    f"{FLEET}.port": "Bay",
    f"{FLEET}.speed": 10,
    f"{FLEET}.areas": ["inshore"],
}
# Pots catch no cod, and earn 150 a day.
POTS = under(
    FLEET, riggings__pot={}, other_revenue={"pot": 150}, choice__rigging__terms={"profit_per_day": 0.5}
)


def total(results, name):
    return sum(column(results, "fleets", name))
