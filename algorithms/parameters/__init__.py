"""The parameters that the algorithms share: declared, checked and read in one place."""

from . import costs, inputs, kinds, outputs
from .checks import first_mistake, likely_slips
from .settings import Settings

__all__ = ["Settings", "costs", "first_mistake", "inputs", "kinds", "likely_slips", "outputs"]
