"""From detector readings to a corridor. docs/detectors.md explains it."""
