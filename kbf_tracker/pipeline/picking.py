"""Who stands in front of the camera, for a robot that has no display to mark them on."""

from collections.abc import Sequence

from kbf_tracker import Track
from kbf_tracker.core.association.detection import is_person

# In shares of the image: the least height, and how far from the middle the box's centre may be.
_TALL, _OFF_CENTRE = 0.25, 0.25
NOBODY_IN_FRONT = (
    "no person is tracked in front of the camera: stand in the middle half of the image, at least "
    "a quarter of it high, and use config:=people or a detector of people"
)


def person_in_front(tracks: Sequence[Track], frame_shape: tuple[int, ...]) -> int:
    """The id of the tracked person who is tallest and nearest the middle, or 0."""
    (rows, columns), merits = frame_shape[:2], {}
    for track in tracks:
        x, _, width, height = track.box
        offset = abs((x + width / 2) / columns - 0.5)
        is_in_front = height >= _TALL * rows and offset <= _OFF_CENTRE
        if is_in_front and track.status == "tracking" and is_person(track.label):
            merits[track.id] = min(height, rows) * (1 - offset)
    return max(merits, key=merits.__getitem__, default=0)
