import weakref

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kbf_tracker.pipeline.companion import Companion
from kbf_tracker.pipeline.detections import Report, Reports

SECOND = 10**9


@given(st.sampled_from([5, 30, 200]), st.floats(0, 1.9), st.integers(1, 3))
def test_a_late_frame_gets_its_own_value_in_every_lap(rate, seconds_late, laps):
    companion, period, late = Companion(), SECOND // rate, int(seconds_late * rate)
    stamps = [100 * SECOND + n * period for n in range(5 * rate // 2)] * laps
    for number in range(len(stamps) + late):
        if number < len(stamps):
            companion.add(stamps[number], number)
        if number >= late:
            companion.turn_to(stamps[number - late], period // 2)
            assert companion.nearest[1] == number - late


@pytest.mark.parametrize("stray", [0, 10**18])
def test_one_stray_stamp_costs_no_other_value(stray):
    companion, stamps = Companion(), [100 * SECOND + n * SECOND // 10 for n in range(9)]
    for stamp in [*stamps[:4], stray, *stamps[4:]]:
        companion.add(stamp, stamp)
    for stamp in stamps:
        companion.turn_to(stamp, SECOND // 20)
        assert companion.nearest == (stamp, stamp)


@pytest.mark.parametrize(
    ("step", "size", "most"), [(SECOND // 10, 1, 22), (SECOND // 10, 64 << 20, 4), (1, 1, 512)]
)
def test_values_that_no_frame_takes_are_bounded_in_time_bytes_and_number(step, size, most):
    companion, alive = Companion(), weakref.WeakValueDictionary()
    for number in range(600):
        alive[number] = value = np.zeros(1)
        companion.add(number * step, value, size)
    assert sorted(alive) == list(range(600 - most, 600))


def test_a_report_waits_for_an_image_that_is_a_second_and_a_half_late():
    reports, stamps = Reports(), [n * SECOND // 30 for n in range(1, 46)]
    for stamp in stamps:
        reports.add(Report(stamp, []))
    assert [reports.take(stamp, 0).stamp for stamp in stamps] == stamps
