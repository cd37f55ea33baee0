"""Usage: with_spopt.py COSTS.npy P. It runs in a Python of its own: spopt needs a newer numpy."""

from __future__ import annotations

import json
import sys
import time


def main() -> None:
    import numpy as np
    import pulp
    import spopt
    from spopt.locate import PCenter

    costs, p = np.load(sys.argv[1]), int(sys.argv[2])
    start = time.perf_counter()
    model = PCenter.from_cost_matrix(costs, p).solve(pulp.HiGHS(msg=False))
    seconds = time.perf_counter() - start
    radius = model.problem.objective.value()
    print(json.dumps({"radius": radius, "seconds": seconds, "version": spopt.__version__}))


if __name__ == "__main__":
    main()
