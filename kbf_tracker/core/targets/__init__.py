"""Targets: their appearance and life cycle, and the filters that follow them."""
