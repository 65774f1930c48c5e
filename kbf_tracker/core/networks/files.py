"""The files of the presets' networks."""

from kbf_tracker.core.networks.runtime import NetworkFile

BACKBONE = "nanotrack_backbone.onnx"
HEAD = "nanotrack_head.onnx"
NANOTRACK_CACHE, PEOPLE_CACHE = "nanotrack_v3", "people"


def nanotrack_file(name: str) -> NetworkFile:
    remedy = "run `kbf-tracker weights`, or set network.folder to where the two files are"
    return NetworkFile(name, NANOTRACK_CACHE, remedy)


def people_file(name: str) -> NetworkFile:
    remedy = "run `kbf-tracker weights --config people`, or set network.folder to where it is"
    return NetworkFile(name, PEOPLE_CACHE, remedy)
