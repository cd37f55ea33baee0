"""Cases whose memory is measured, each in a process of its own."""

from __future__ import annotations

import math
import multiprocessing
import re
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from .measure import Measurement


def in_own_process(case: Callable[..., Measurement], *arguments: Any) -> Measurement:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(case, *arguments).result()


def peak_gigabytes() -> float:
    """NaN except on Linux. ``getrusage`` would count the parent's memory too."""
    status = Path("/proc/self/status")
    peak = status.exists() and re.search(r"VmHWM:\s*(\d+) kB", status.read_text("utf-8"))
    return int(peak[1]) * 1024 / 1e9 if peak else math.nan
