"""Tasks side by side. Only compiled kernels let go of the interpreter, so only they gain."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from . import compiled

Result = TypeVar("Result")


def run_all(tasks: Sequence[Callable[[], Result]], threads: int) -> list[Result]:
    """The tasks' results, in their order."""
    if min(threads, len(tasks)) <= 1 or not compiled.is_active():
        return [task() for task in tasks]
    with ThreadPoolExecutor(min(threads, len(tasks))) as pool:
        return list(pool.map(lambda task: task(), tasks))
