"""A fleet whose change in profit is set by hand, year by year."""

from tests.scenarios import FLEET, STILL, expected


def with_changes(changes, rate=0.0, first=2020):
    """Ten vessels earn 200,000 a year in 1,000 days. Under `new`, each year's profit differs as given."""
    by_year = {str(first + place): 50 - change / 1000 for place, change in enumerate(changes)}
    return expected(
        STILL,
        {
            "time.years": first - 2020 + len(changes),
            "economy.discount_rate": rate,
            f"{FLEET}.cost_per_day": 50,
            f"{FLEET}.other_revenue": 50,
            "regimes.new": {"fleets": {"trawlers": {"cost_per_day": {"default": 50} | by_year}}},
        },
    )
