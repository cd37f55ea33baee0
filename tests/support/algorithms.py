"""Runs that suit any algorithm, for the faults that all of them must handle alike."""

from support.layers import east, lines, points, run

ON_SITES = ("vertex", "complete", "setcover", "maxcover")
SOLVERS = (*ON_SITES, "planar", "absolute", "planarmaxcover")
PLANS = (*SOLVERS, "evaluate")
ALL = (*PLANS, "costmatrix")
WITH_TABLE = (*ON_SITES, "evaluate")


def run_any(name, **parameters):
    """Run with one facility, and whatever else the algorithm cannot do without."""
    needs = {
        "vertex": {"P": 1},
        "planar": {"P": 1},
        "absolute": {"P": 1, "NETWORK": lines([east(-1000, 1000)])},
        "complete": {"P_MAX": 1},
        "setcover": {"MAX_COST": 1e8},
        "maxcover": {"P": 1, "MAX_COST": 1000},
        "planarmaxcover": {"P": 1, "MAX_COST": 1000},
        "evaluate": {"EXISTING": points(east(10))},
        "costmatrix": {},
    }
    return run(name, **{**needs[name], **parameters})
