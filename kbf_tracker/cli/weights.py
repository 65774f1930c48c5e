"""Download the two files, 2.6 MB in all, that the network preset needs."""

import argparse
from pathlib import Path

from tqdm import tqdm

from kbf_tracker.core.cues.network.files import default_folder
from kbf_tracker.io.configuration import weights

EXAMPLE = "--folder nanotrack"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--folder",
        type=Path,
        help="where to put them (default: your cache folder, where the tracker looks for them)",
    )


def run(arguments: argparse.Namespace) -> int:
    folder = (arguments.folder or default_folder()).absolute()
    print(weights.CREDIT, flush=True)
    for file in weights.FILES:
        if not file.is_at(folder / file.name):
            bar = tqdm(desc=file.name, total=file.size, unit="B", unit_scale=True, disable=None)
            with bar:
                weights.download(file, folder, bar.update)
    print(f"Both files are in {folder}, and their checksums match.")
    if folder != default_folder().absolute():
        print("To use them, set the parameter network.folder to that folder.")
    return 0
