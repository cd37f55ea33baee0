"""Time whole runs in a started QGIS: ``python run_algorithms.py PLUGINS_FOLDER QUESTION_AS_JSON``.

It works with the released plugin too.
"""

from __future__ import annotations

import json
import os
import sys
import time
from typing import Any


def main(plugins: str, runs: list[tuple[str, dict[str, Any]]], numba: bool) -> None:
    os.environ.update(QT_QPA_PLATFORM="offscreen", PCENTER_NUMBA=str(int(numba)))
    sys.path.insert(0, plugins)
    from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback

    from pcenter.algorithms import ALGORITHMS

    application = QgsApplication([], False)
    application.initQgis()
    by_name = {one().name(): one for one in ALGORITHMS}

    def timed(name: str, inputs: dict[str, Any]) -> dict[str, Any]:
        algorithm, context = by_name[name]().create(), QgsProcessingContext()
        parameters = {**inputs, "OUTPUT": "memory:", "OUTPUT_DEMAND": "memory:"}
        start = time.perf_counter()
        results, _ = algorithm.run(parameters, context, QgsProcessingFeedback(), {}, False)
        return {**results, "seconds": time.perf_counter() - start}

    # With numba, a first pass compiles.
    passes = [[timed(*run) for run in runs] for _ in range(1 + numba)]
    print(json.dumps(passes[-1], default=str), flush=True)
    os._exit(0)


if __name__ == "__main__":
    main(sys.argv[1], **json.loads(sys.argv[2]))
