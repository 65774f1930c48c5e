"""Whether a detector's reports carry the stamps of the images that they are of."""

from collections import deque
from statistics import median

from kbf_tracker.pipeline.checks.watch import Watch
from kbf_tracker.pipeline.detections import COPY_THE_HEADER, Report, mistimed
from kbf_tracker.pipeline.stamps import NANOSECONDS

_FRAMES_KEPT, _REPORTS_JUDGED, _FEWEST_JUDGED = 256, 100, 8
# What a copied stamp loses on its way through a float, and what a coarser format may round away.
_EXACT, _CLOSE = NANOSECONDS // 100_000, NANOSECONDS // 500


class DetectionStamps:
    """Call `note_arrival` for each report as it comes, and `review` for every frame.

    `are_missing` says that the last report with a detection had no stamp.
    """

    def __init__(self, watch: Watch) -> None:
        self.are_missing = False
        self._watch = watch
        self._frames: deque[int] = deque(maxlen=_FRAMES_KEPT)
        # How far each of the latest reports was from the frame nearest to it.
        self._gaps: deque[int] = deque(maxlen=_REPORTS_JUDGED)
        self._latest: int | None = None
        self._was_taken = self._may_be_zero = False

    @property
    def has_heard(self) -> bool:
        return self._latest is not None

    def note_arrival(self, report: Report) -> None:
        self._latest = report.stamp

    def review(self, stamp: int, report: Report | None) -> None:
        """Of the frame with this stamp, and the report that it took."""
        self._frames.append(stamp)
        # Videos and simulations start at zero, so one report may truly have that stamp.
        self._may_be_zero |= stamp == 0
        if report is not None:
            self._note_taken(report)
        if self._latest is not None and not self._was_taken:
            self._watch.miss("no detection fits a frame", mistimed(self._latest - stamp))
        if self._are_between_frames():
            self._watch.miss(
                "the detections' stamps are not the images'",
                f"the last {len(self._gaps)} all fell between two images, as if by another clock, "
                f"so moving targets may be misplaced: {COPY_THE_HEADER}",
            )

    def _note_taken(self, report: Report) -> None:
        self._was_taken = True
        if report.detections:
            self.are_missing = not (report.stamp or self._may_be_zero)
        self._may_be_zero &= report.stamp != 0
        gap = min(abs(report.stamp - frame) for frame in self._frames)
        # Those that are far from every frame are skipped, and named there.
        if gap < NANOSECONDS:
            self._gaps.append(gap)

    def _are_between_frames(self) -> bool:
        """One exact stamp clears them, since the node may drop most frames that are detected in."""
        gaps = self._gaps
        return len(gaps) >= _FEWEST_JUDGED and min(gaps) > _EXACT and median(gaps) > _CLOSE
