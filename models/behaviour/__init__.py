"""How drivers choose a slot, and what follows from it. docs/behaviour.md explains it."""

from models.behaviour.choice import Behaviour
from models.behaviour.simulation import Regime

__all__ = ["Behaviour", "Regime"]
