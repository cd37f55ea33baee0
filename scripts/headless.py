"""Runs ``qgis_process`` in a profile of its own, so that the user's is left alone."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sysconfig
from collections.abc import Mapping
from pathlib import Path
from typing import Any

CHECKOUT = Path(__file__).resolve().parents[1]


class Profile:
    """A QGIS profile under ``folder``. ``environment`` is what makes a process use it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self.plugins = self.folder / "plugins"
        self.plugins.mkdir(parents=True, exist_ok=True)
        self.environment = {
            **os.environ,
            "QT_QPA_PLATFORM": "offscreen",
            "QGIS_CUSTOM_CONFIG_PATH": str(self.folder),
            "QGIS_PLUGINPATH": str(self.plugins),
            # QGIS embeds its own Python, which knows nothing of the venv that runs this.
            "PYTHONPATH": sysconfig.get_path("purelib"),
        }

    @classmethod
    def with_checkout(cls, folder: Path) -> Profile:
        """A profile in which this checkout is installed and switched on."""
        profile = cls(folder)
        (profile.plugins / "pcenter").symlink_to(CHECKOUT, target_is_directory=True)
        profile.enable("pcenter")
        return profile

    def call(self, *arguments: str, **environment: str) -> subprocess.CompletedProcess[str]:
        """Run ``qgis_process`` with these arguments, whatever its exit code."""
        return subprocess.run(
            [executable(), *arguments],
            env={**self.environment, **environment},
            cwd=self.folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            check=False,
        )

    def enable(self, plugin: str) -> None:
        _output(self.call("plugins", "enable", plugin))

    def run(self, algorithm: str, inputs: Mapping[str, Any], **environment: str) -> dict[str, Any]:
        """Run an algorithm or a model file, and return its results."""
        values = [f"{name}={value}" for name, value in inputs.items()]
        done = self.call("--json", "run", algorithm, "--", *values, **environment)
        return json.loads(_output(done))["results"]


def executable() -> str:
    # Debian 12's wrapper script passes an option that its own program rejects.
    found = shutil.which("qgis_process.bin") or shutil.which("qgis_process")
    if found is None:
        raise FileNotFoundError("qgis_process is not on PATH.")
    return found


def _output(done: subprocess.CompletedProcess[str]) -> str:
    if done.returncode != 0:
        raise RuntimeError(
            f"qgis_process ended with {done.returncode}:\n{done.stdout}{done.stderr}"
        )
    return done.stdout
