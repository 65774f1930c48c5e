"""Download the networks that a preset needs: 2.6 MB for network, and 6.1 MB for people."""

import argparse
from pathlib import Path

from tqdm import tqdm

from kbf_tracker.core.networks.runtime import cache_folder
from kbf_tracker.io.configuration import weights
from kbf_tracker.io.configuration.parameter_file import read_parameters

EXAMPLE = "--config people"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--config",
        type=Path,
        default=Path("network"),
        metavar="YAML",
        help="a preset's name, or a parameter file (default: network)",
    )
    parser.add_argument(
        "--folder",
        type=Path,
        help="where to put them (default: where the tracker looks for them, which is the config's "
        "network.folder or else your cache folder)",
    )


def run(arguments: argparse.Namespace) -> int:
    parameters = read_parameters(arguments.config).tracker
    if not (networks := weights.needed_by(parameters)):
        print(f"The config {arguments.config} names no network that can be downloaded.")
    is_elsewhere = False
    for network in networks:
        usual = Path(parameters.get("network.folder") or cache_folder(network.cache)).expanduser()
        folder = (arguments.folder or usual).absolute()
        is_elsewhere |= folder != usual.absolute()
        print(network.credit, flush=True)
        for file in network.files:
            _fetch(network, file, folder)
            print(f"  {folder / file.name} has the right checksum.")
    if is_elsewhere:
        print("To use them, set the parameter network.folder to that folder.")
    return 0


def _fetch(network: weights.Network, file: weights.WeightFile, folder: Path) -> None:
    if not file.is_at(folder / file.name):
        with tqdm(desc=file.name, total=file.size, unit="B", unit_scale=True, disable=None) as bar:
            weights.download(network, file, folder, bar.update)
