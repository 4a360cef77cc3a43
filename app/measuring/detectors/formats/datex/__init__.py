"""DATEX II measured data and site tables, versions 2 and 3."""
