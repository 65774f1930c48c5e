"""Fusion with a detector: which detection is which target, and what follows from that."""
