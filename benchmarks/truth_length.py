"""The CPU time and peak memory of reading a MOTChallenge file of some length."""

import argparse
import resource
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from kbf_tracker.io.boxes import read_truth

PEOPLE = 20


def peak_mib():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", type=int)
    rows = parser.parse_args().rows
    with TemporaryDirectory() as folder:
        path = Path(folder, "gt.txt")
        with path.open("w") as stream:
            for row in range(rows):
                box = f"{100 + row % 500 * 1.25},{50.5 + row % 300},{40.25 + row % 7},90.5"
                stream.write(f"{row // PEOPLE + 1},{row % PEOPLE + 1},{box},1,1,1\n")
        before, start = peak_mib(), time.process_time()
        read_truth(path)
        seconds, size = time.process_time() - start, path.stat().st_size / 1e6
    print(f"{size:.0f} MB: {seconds:.1f} s, peak {peak_mib()} MiB, {before} of them before")


if __name__ == "__main__":
    main()
