"""Cues on integral images, where a box of any size costs four lookups (Han et al. 2005)."""
