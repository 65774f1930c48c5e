import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from stage import RED, box_at, show

from kbf_tracker import Box
from kbf_tracker.core.cues.base import Search
from kbf_tracker.core.cues.contrast import ContrastCue, ContrastSettings
from kbf_tracker.core.cues.correlation.cue import CorrelationCue, CorrelationSettings
from kbf_tracker.core.cues.correlation.partial_dft import PartialDft
from kbf_tracker.core.cues.window import Window
from kbf_tracker.core.geometry import pose_of

POSE = pose_of(Box(*box_at((100, 70))))


@pytest.mark.parametrize("shape", [(8, 12), (9, 7)])
def test_partial_transforms_agree_with_the_fft(shape):
    rows, columns = np.array([1, 2, 5]), np.array([0, 3])
    array = np.random.default_rng(0).normal(size=shape).astype(np.float32)
    dft, places = PartialDft(shape, rows, columns), np.ix_(rows, columns)
    spectrum = np.fft.rfft2(array).astype(np.complex64, order="C")
    assert dft.values(spectrum) == pytest.approx(array[places], abs=1e-5)
    sparse = np.zeros(shape)
    sparse[places] = array[places]
    assert dft.spectra(array[places]) == pytest.approx(np.fft.rfft2(sparse), abs=1e-5)
    down, across = (np.linspace(0.2, 1, len(lines)) for lines in (rows, columns))
    sparse[places] *= np.outer(down, across)
    weighted = dft.weighted(down, across).spectra(array[places])
    assert weighted == pytest.approx(np.fft.rfft2(sparse), abs=1e-5)


@pytest.mark.parametrize("angle", [0.0, 0.7])
@pytest.mark.parametrize("step", [0.5, 3.0])
def test_a_window_pixel_shows_the_frame_where_it_is_said_to_be(angle, step):
    ramps = np.dstack([*np.indices((200, 200))[::-1], np.zeros((200, 200))]).astype(np.uint8)
    window = Window.smooth(ramps, np.array([90.0, 110.0]), np.full(2, step), (20, 10), angle)
    point = window.in_frame(np.array([3.5, 7.5]))
    assert window.pixels[7, 3, :2] + 0.5 == pytest.approx(point, abs=0.8)
    assert window.locate(point) == pytest.approx([3.5, 7.5])
    assert window.centre_of(point) == pytest.approx([3.5, 7.5])


@given(st.floats(-80, 280), st.floats(-80, 280), st.floats(0.3, 4))
def test_a_rounded_window_lies_where_it_says_and_about_where_it_was_asked(x, y, step):
    ramps = np.dstack([*np.indices((200, 200))[::-1], np.zeros((200, 200))]).astype(np.uint8)
    window = Window.rounded(ramps, np.array([x, y]), np.full(2, step), (96, 64))
    points = window.in_frame(np.dstack(np.indices((64, 96))[::-1]) + 0.5)
    shown = window.pixels[..., :2] + 0.5
    assert np.abs(shown - np.clip(points, 0.5, 199.5)).max() < 1.5 + 1.5 * step
    inside = (np.abs(points - 100) < 99 - 2 * step).all(axis=2)
    assert np.abs(shown - points)[inside].max(initial=0) < 1.1
    assert window.step == pytest.approx([step, step], rel=0.03)
    assert window.centre_of(np.array([x, y])) == pytest.approx((48, 32), abs=1.2 + 0.5 / step)


@pytest.mark.parametrize("shift", [(0, 0), (7, -3), (-20, 15)])
@pytest.mark.parametrize(
    ("kind", "settings"),
    [(CorrelationCue, CorrelationSettings()), (ContrastCue, ContrastSettings())],
)
def test_a_cue_peaks_where_the_target_went(kind, settings, shift):
    cue = kind(settings, show((RED, (100, 70))), POSE)
    evidence = cue.prepare(show((RED, np.add((100, 70), shift))), Search.at(POSE))
    grid = POSE + np.pad(np.mgrid[-25:26, -25:26].reshape(2, -1).T, ((0, 0), (0, 3)))
    best = grid[evidence.log_likelihood(grid).argmax()]
    assert best[:2] - POSE[:2] == pytest.approx(shift, abs=1.1)
    assert evidence.peaks().means[0, :2] - POSE[:2] == pytest.approx(shift, abs=1.1)
