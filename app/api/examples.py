"""Bodies for /docs. Each definition runs as it is."""

from typing import Any


def _edge(start: str, end: str, mean: float, sd: float) -> dict[str, Any]:
    return {"from": start, "to": end, "mean": mean, "sd": sd}


DEFINITIONS: dict[str, dict[str, Any]] = {
    "Independent alternatives": {
        "kind": "alternatives",
        "noise_sd": 1,
        "budget": 20,
        "alternatives": [{"id": "A", "mean": 0, "sd": 2}, {"id": "B", "mean": 1, "sd": 1}],
    },
    "Factors, with no prior": {
        "kind": "alternatives",
        "unit": "%",
        "budget": 30,
        "factors": {"solvent": ["water", "ethanol", "toluene"], "temperature": [20, 40, 60, 80]},
    },
    "Ranges and a mixture": {
        "kind": "alternatives",
        "budget": 40,
        "factors": {
            "ligand": ["XPhos", "PPh3", "dppf"],
            "celsius": {"min": 20, "max": 120, "step": 5},
            "minutes": {"min": 1, "max": 1000, "scale": "log"},
            "water": {"min": 0, "max": 1},
            "ethanol": {"min": 0, "max": 1},
        },
        "constraints": [
            {"sum": ["water", "ethanol"], "equals": 1},
            {"forbid": {"ligand": "PPh3", "celsius": {"min": 100}}},
        ],
    },
    "Correlated alternatives": {
        "kind": "alternatives",
        "noise_sd": 1,
        "alternatives": [{"id": "A", "mean": 0}, {"id": "B", "mean": 0.5}, {"id": "C", "mean": 1}],
        "covariance": [[4, 3, 0], [3, 4, 0], [0, 0, 1]],
    },
    "Binary outcomes": {
        "kind": "alternatives",
        "outcome": "binary",
        "budget": 100,
        "alternatives": [{"id": "A"}, {"id": "B", "alpha": 3, "beta": 2}],
    },
    "Graph": {
        "kind": "graph",
        "unit": "min",
        "source": "depot",
        "destination": "site",
        "noise_sd": 2,
        "edges": [
            _edge("depot", "bridge", 10, 1),
            _edge("bridge", "site", 10, 2),
            _edge("depot", "pass", 12, 4),
            _edge("pass", "site", 9, 3),
        ],
    },
    "Listed portfolios": {
        "kind": "portfolio",
        "noise_sd": 2,
        "prior": {"mean": 10, "sd": 3},
        "portfolios": [
            {"items": ["roof", "windows"]},
            {"items": ["roof", "boiler"]},
            {"items": ["walls", "boiler"]},
        ],
    },
    "Generated portfolios": {
        "kind": "portfolio",
        "noise_sd": 1,
        "size": 2,
        "max_price": 9,
        "items": [
            {"id": "roof", "mean": 4, "sd": 2, "price": 5},
            {"id": "windows", "mean": 3, "sd": 1, "price": 4},
            {"id": "boiler", "mean": 5, "sd": 3, "price": 6},
            {"id": "walls", "mean": 2, "sd": 2, "price": 3},
        ],
    },
}

OBSERVATIONS: dict[str, Any] = {
    "One measurement": {"target": "A", "value": 1.7},
    "Replicates": {"target": "A", "values": [1.7, 2.1, 1.4]},
    "Several targets": [{"target": "A", "value": 1.7}, {"target": "B", "value": 0.4, "count": 3}],
}

PREDICTIONS: dict[str, Any] = {"Two targets": {"targets": ["A", "B"]}}

PILOTS: dict[str, Any] = {
    "Rough estimates and pilots": {
        "alternatives": [
            {"id": "A", "estimate": 10, "values": [12.1, 12.9]},
            {"id": "B", "estimate": 14, "values": [15.2, 14.6]},
            {"id": "C", "estimate": 8, "values": [11.4, 10.8]},
            {"id": "D", "estimate": 13},
        ]
    }
}
