"""Log what the embedding says of people who are detected again later, for fit_evidence.py.

The truth says who is who. A tracker's own logs would not do: it meets only the boxes that the
embedding has already favoured, and once astray it learns the stranger.
"""

import argparse
from itertools import islice, product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from crowds import Crowd

from kbf_tracker.core.association.perception import detect
from kbf_tracker.core.association.tiling import looks_at
from kbf_tracker.core.geometry import pose_of
from kbf_tracker.core.targets.config import Config
from kbf_tracker.core.targets.gallery.embeddings import TERMS, Embeddings, portrait
from kbf_tracker.evaluation.metrics import overlap
from kbf_tracker.io.configuration.parameter_file import read_parameters
from kbf_tracker.pipeline.threads import limit_threads

EVERY, ON_PERSON = 4, 0.45
# How many views have been learned, and the least and the most seconds until the comparison.
VIEWS, LATER = (1, 3, 8, 16), (0.8, 7.0)


class Sighting(NamedTuple):
    stamp: float
    person: int
    embedding: np.ndarray


def sightings(crowd, config):
    for number, image in islice(enumerate(crowd.images()), 0, None, EVERY):
        people, boxes = zip(*((key, own[number]) for key, own in crowd.boxes.items()), strict=True)
        whole = looks_at(image.shape[:2], config.detector.size)[:1]
        for box, score, _ in detect(config.detector, image, whole, ["person"]):
            shares = np.nan_to_num(overlap(np.array(boxes), np.tile(box, (len(boxes), 1))))
            if score >= config.detection.score and shares.max() >= ON_PERSON:
                embedding = config.embedder.embed(portrait(image, pose_of(box)))
                yield Sighting(crowd.stamps[number], people[shares.argmax()], embedding)


def comparisons(seen):
    """The trial, the label and the terms. The same and the other people are a trial each."""
    for trial, (person, views) in enumerate(product({one.person for one in seen}, VIEWS)):
        own = [one.stamp for one in seen if one.person == person]
        if len(own) <= views:
            continue
        known, end = Embeddings(), own[views - 1]
        for one in (one for one in seen if own[0] <= one.stamp <= end):
            (known.learn if one.person == person else known.reject)(one.embedding)
        for one in (one for one in seen if LATER[0] <= one.stamp - end <= LATER[1]):
            is_same = one.person == person
            yield 2 * trial + is_same, 0, is_same, *known.values(one.embedding)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="a folder for the logs")
    parser.add_argument("crowds", type=Path, nargs="+")
    arguments = parser.parse_args()
    limit_threads()
    arguments.out.mkdir(parents=True, exist_ok=True)
    config = Config(read_parameters(Path("people")).tracker)
    for crowd in map(Crowd, arguments.crowds):
        rows = np.array(list(comparisons(list(sightings(crowd, config)))))
        table = {"embedding": np.column_stack([range(len(rows)), rows]), "embedding_terms": TERMS}
        np.savez(arguments.out / f"{crowd.name}-embedding", sequence=crowd.name, **table)


if __name__ == "__main__":
    main()
