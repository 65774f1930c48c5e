"""Cameras, depth, and positions in metres."""
