"""This checkout and the first release side by side, each run in a process of its own."""

from __future__ import annotations

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

from ..scripts.headless import CHECKOUT
from .measure import require

RELEASE = "a589847"


def plugin_folders(folder: Path) -> tuple[Path, Path | None]:
    """Folders that hold this checkout and the release. Only a checkout with its history has it."""
    now, released = folder / "now", folder / "released"
    now.mkdir()
    (now / "pcenter").symlink_to(CHECKOUT)
    archive = subprocess.run(["git", "archive", RELEASE], cwd=CHECKOUT, capture_output=True)
    if archive.returncode:
        return now, None
    (released / "pcenter").mkdir(parents=True)
    subprocess.run(["tar", "-x"], cwd=released / "pcenter", input=archive.stdout, check=True)
    return now, released


def run_script(name: str, plugins: Path, question: Any) -> Any:
    """Run a script of this folder on the plugin in ``plugins``. It takes and prints JSON."""
    script, asked = Path(__file__).with_name(name), json.dumps(question, default=str)
    command = [sys.executable, "-I", str(script), str(plugins), asked]
    done = subprocess.run(command, capture_output=True, text=True)
    require(done.returncode == 0, f"{name} failed: {done.stderr}")
    return json.loads(done.stdout)
