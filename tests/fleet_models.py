"""Small scenarios of the fleet-level models. Between them they give every key."""

import numpy as np

import fleetwake

BEAM, NETS = "fleets.beam", "fleets.nets"

FISHRENT = {
    "time": {"start": 2020, "years": 6},
    "economy": {"discount_rate": 0.05, "fuel_price": 0.5, "fuel_price_change": 0.02},
    "stocks": {
        "sole": {
            "biomass": 20000,
            "production": {"polynomial": [100, 0.6, -1e-5, 1e-11]},
            "price": 10,
            "price_flexibility": -0.2,
            "first_tac": 6500,
        },
        "plaice": {"biomass": 100000, "production": {"growth_rate": 0.5, "capacity": 400000}, "price": 2},
    },
    "fleets": {
        "beam": {
            "vessels": 50,
            "days": 160,
            "max_days": 200,
            "catch": {"sole": 5000, "plaice": 20000},
            "effort_exponent": 0.8,
            "biomass_exponent": 0.3,
            "progress": 0.015,
            "tac_share": {"sole": 0.6, "plaice": 0.5},
            "undersized_discards": {"plaice": 0.2},
            "over_quota_discards": 0.7,
            "price_factor": {"sole": 1.1},
            "other_revenue_share": 0.1,
            "other_revenue": 200,
            "fuel_per_day": 5000,
            "cost_per_value": 0.1,
            "crew_share": 0.3,
            "crew_share_after": ["effort"],
            "fixed_cost": 300000,
            "capital_cost": 200000,
            "vessel_price": 3e6,
            "value_index": {"default": 1.05, "2020": 1},
            "crew": 6,
            "full_time_days": 220,
            "discount_rate": 0.08,
            "taxes": {"lump_sum": 1e5, "per_day": 50, "profit": 0.2, "landed_value": {"sole": 0.03}},
            "break_even": {"share": 0.2, "max_rise": 0.15, "max_fall": 0.1, "min_use": 0.5},
        },
        "nets": {
            "vessels": 100,
            "days": 100,
            "max_days": 150,
            "catch_scale": {"sole": 5e-6},
            "tac_share": {"sole": 0.2},
        },
    },
    "regulations": {
        "policy": {
            "band": {"sole": 0.15},
            "natural_mortality": 0.1,
            "tac_intensity": 0.9,
            "effort_intensity": 1.1,
        }
    },
    "regimes": {"one": {"policy": {"rule": "min_min"}}},
}

NIMED = {
    "time": {"start": 2020, "years": 4},
    "economy": {"discount_rate": 0.05, "fuel_price": 0.7, "interest_rate": 0.05, "inflation": 0.02},
    "stocks": {
        "hake": {
            "ages": [0, 1, 2],
            "numbers": [9e6, 3e6, 1e6],
            "natural_mortality": [0.8, 0.4, 0.2],
            "weight": [0.02, 0.15, 0.6],
            "maturity": [0, 0.5, 1],
            "recruitment": {"model": "geometric_mean", "earlier": [4e6, 6e6]},
            "price": 8,
            "price_flexibility": -0.3,
        },
        "mullet": {
            "ages": [1, 2],
            "numbers": [2e7, 8e6],
            "natural_mortality": 0.6,
            "weight": [0.03, 0.07],
            "maturity": 1,
            "fishing_mortality": [0.5, 1.0],
            "price": 5,
        },
    },
    "fleets": {
        "beam": {
            "vessels": {"default": 8, "2020": 10},
            "days": {"default": 120, "2020": 150},
            "catchability": {"hake": 4e-4},
            "selectivity": {"hake": {"default": [0.2, 0.9, 1], "2020": [0.5, 1, 1]}},
            "catch": {"mullet": 300},
            "discards": {"hake": [0.8, 0.1, 0]},
            "price_factor": 0.9,
            "revenue_factor": 1.5,
            "other_income_share": 0.04,
            "tonnage": 60,
            "power": 300,
            "crew": 4,
            "full_time_days": 200,
            "fuel_per_day": 700,
            "cost_per_day": 150,
            "repair_per_gt": 250,
            "fixed_per_gt": 200,
            "depreciation_per_gt": 500,
            "capital_per_gt": 3000,
            "crew_share": 0.3,
            "wage": 5000,
        },
        "nets": {"vessels": 40, "days": 100, "partial_f": {"hake": [0, 0.1, 0.3]}, "catch": {"mullet": 100}},
    },
    "regimes": {"one": {}},
}

ECOSIM = {
    "time": {"start": 2020, "years": 3},
    "economy": {"discount_rate": 0.05},
    "stocks": {
        "shrimp": {"biomass": 8000, "production": {"growth_rate": 0.8, "capacity": 10000}, "price": 5}
    },
    "fleets": {
        "beam": {
            "vessels": 40,
            "days": 150,
            "max_days": 200,
            "catchability": 1e-4,
            "selectivity": 0.9,
            "discards": 0.1,
            "price_factor": 1.2,
            "density_exponent": -0.3,
            "other_revenue": 100,
            "cost_per_day": 1000,
            "crew_share": 0.3,
            "wage_per_day": 200,
            "fixed_cost": 30000,
            "capital_cost": 20000,
            "crew": 3,
            "full_time_days": 180,
            "effort_response": {"heterogeneity": 2},
            "capacity": {"depreciation": 0.06, "growth": 0.2},
        }
    },
    "regimes": {"one": {}},
}
MODELS = {
    "fishrent-flatfish": FISHRENT,
    "nimed-demersal": NIMED,
    "ecosim-bionomic": ECOSIM,
}


def load(keys, *changes):
    """Later changes are applied after earlier ones."""
    [example] = [name for name, each in MODELS.items() if each == keys]
    merged = dict(keys)
    for key, value in (item for each in changes for item in each.items()):
        if key not in keys:
            merged.pop(key, None)
        merged[key] = value
    return fleetwake.load(example, changes=merged)


def run(keys, *changes):
    return fleetwake.run(load(keys, *changes))


def values(results, variable, fleet="", stock="", regime=None):
    """By year, from the long table."""
    rows = results.variables
    wanted = (rows.variable == variable) & (rows.fleet == fleet) & (rows.stock == stock)
    return rows.value[wanted & (rows.regime == (regime or rows.regime[0]))].to_numpy(float)


def has_no_gaps(results):
    names = "stocks", "effort", "fleets", "catches", "books", "accounts", "variables"
    return all(
        not np.isnan(getattr(results, name).select_dtypes("number").to_numpy(float)).any() for name in names
    )
