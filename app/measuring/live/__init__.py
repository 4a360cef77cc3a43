"""Corridors that follow their detectors: corrected, published and scored by themselves."""
