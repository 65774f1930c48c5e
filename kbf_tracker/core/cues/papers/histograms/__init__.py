"""Colour histograms under a kernel, which mean shift can climb."""
