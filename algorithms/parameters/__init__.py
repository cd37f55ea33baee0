"""The parameters that the algorithms share: declared, checked and read in one place."""

from . import costs, inputs, kinds, outputs
from .checks import first_mistake
from .settings import Settings

__all__ = ["Settings", "costs", "first_mistake", "inputs", "kinds", "outputs"]
