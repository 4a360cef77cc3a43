"""From detector readings to a corridor. docs/detectors.md explains it."""

from models.detectors.calibration import Calibration, Layout, calibrate
from models.detectors.days import LocalDay
from models.detectors.quality import Quality, check
from models.detectors.readings import Readings

__all__ = ["Calibration", "Layout", "LocalDay", "Quality", "Readings", "calibrate", "check"]
