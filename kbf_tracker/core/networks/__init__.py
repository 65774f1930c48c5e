"""Trained networks on ONNX Runtime: the one part of the core that reads their files."""
