"""Probability densities in any dimension, and the operations that filters are made of."""
