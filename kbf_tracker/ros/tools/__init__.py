"""What runs beside the tracker node: the player, the selector, RViz and the demo."""
