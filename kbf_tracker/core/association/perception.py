"""The networks' work on one frame. It touches no target, so another thread can do it."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from kbf_tracker.core.arrays import Array
from kbf_tracker.core.association.attention import Beliefs, worth_embedding
from kbf_tracker.core.association.detection import Detection, is_person
from kbf_tracker.core.association.scan import Scan
from kbf_tracker.core.association.tiling import Look
from kbf_tracker.core.geometry import Box
from kbf_tracker.core.networks.detector import Detector
from kbf_tracker.core.networks.embedder import Embedder
from kbf_tracker.core.targets.gallery.embeddings import portrait

# Tuned: of two boxes of a class that overlap more than this, the surer one stays.
_SAME_OBJECT = 0.55


def detect(
    detector: Detector, frame: Array, looks: Sequence[Look], classes: Sequence[str]
) -> list[Detection]:
    """The objects of these classes that the looks show whole."""
    wanted, found = np.array(detector.numbers_of(classes)), []
    for look in looks:
        boxes, scores, numbers = detector.detect(look.canvas(frame, detector.size), wanted)
        boxes, is_whole = look.in_frame(boxes, detector.size)
        found.append(np.column_stack([boxes, scores, numbers])[is_whole])
    rows, detections = np.vstack(found), []
    rows[:, 2:4] -= rows[:, :2]
    for number in np.unique(rows[:, 5]):
        own, name = rows[rows[:, 5] == number], detector.names[int(number)]
        kept = cv2.dnn.NMSBoxes(own[:, :4].tolist(), own[:, 4].tolist(), 0, _SAME_OBJECT)
        detections += [Detection(Box(*row[:4]), row[4], name) for row in own[kept].tolist()]
    return detections


def embedded(scan: Scan, embedder: Embedder, beliefs: Beliefs, count: int) -> Scan:
    """The scan with the embeddings of at most `count` of its people."""
    scores = np.array([own.score * is_person(own.label) for own in scan.detections])
    chosen = worth_embedding(scan.poses, scores, beliefs, count).tolist()
    embeddings = {own: embedder.embed(portrait(scan.frames[0], scan.poses[own])) for own in chosen}
    return replace(scan, embeddings=embeddings)
