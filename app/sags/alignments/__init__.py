"""Vertical alignments, from LandXML or a table of PVIs or levels."""
