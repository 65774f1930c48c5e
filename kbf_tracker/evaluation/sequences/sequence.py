"""One recording, and the files that go with it."""

import logging
from dataclasses import dataclass
from pathlib import Path

from kbf_tracker.io.boxes import BoxTable, read_truth
from kbf_tracker.io.boxes.benchmarks.places import truth_places

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Sequence:
    """A recording. `truth` is a file or a topic, if it is not in its usual place."""

    name: str
    path: Path
    topic: str | None = None
    truth: str | None = None
    truth_format: str | None = None

    def read_truth(self) -> BoxTable:
        """The ground truth. A tracker's output counts as such only if the user has named it."""
        outputs = []
        for place in self.truth_candidates():
            table = read_truth(place, self.path, self.truth_format)
            if table.is_output and self.truth:
                _log.warning("%s is used as ground truth, but looks like tracks", table.name)
            if self.truth or not table.is_output:
                return table
            outputs.append(place)
        if outputs:
            raise ValueError(
                f"{self.path} has no ground truth, as {outputs[0]} looks like a tracker's output: "
                "give the truth with --truth, and tracks with --tracks"
            )
        names = ", ".join(dict.fromkeys(place.name for place in truth_places(self.path)))
        raise ValueError(f"{self.path} has no ground truth: add one of {names}, or give --truth")

    def truth_candidates(self) -> list[str]:
        """The ground truth that was named, or else the files in its usual places."""
        if self.truth:
            return [self.locate(self.truth)]
        return [str(place) for place in truth_places(self.path) if place.is_file()]

    def locate(self, place: str) -> str:
        """What a name given for all sequences means for this one.

        That is a file within the sequence's folder, or else the file with the sequence's name in
        a folder of results, or else the name itself.
        """
        name = Path(self.name).name
        stems = (name, name.replace(".", "-"), name if self.path.is_dir() else self.path.stem)
        own = [Path(place, stem + suffix) for stem in stems for suffix in (".txt", ".csv", ".xml")]
        inside = [] if Path(place).is_absolute() or place == "." else [self.path / place]
        return next((str(path) for path in (*inside, *own) if path.exists()), place)
