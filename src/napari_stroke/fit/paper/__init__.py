"""Sober and Levin's method."""
