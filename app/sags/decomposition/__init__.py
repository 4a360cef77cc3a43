"""Headway decomposition (Kasai, Otsuki and Terabe 2015)."""
