"""Video through PyAV, from release 8 on. It is slow to import: do so only when needed."""
