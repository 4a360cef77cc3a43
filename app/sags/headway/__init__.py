"""Headway dynamics (Kasai, Otsuki and Terabe 2014)."""
