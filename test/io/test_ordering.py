import random
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kbf_tracker.io.files.ordering import in_time_order


def assert_sorted(names):
    files = [Path(f"{name}.png") for name in names]
    assert in_time_order(random.Random(0).sample(files, len(files))) == files


@pytest.mark.parametrize(
    "spell",
    [
        lambda ns: ns,
        lambda ns: ns / 1e9,
        lambda ns: f"cam0_{ns / 1e9}_left",
        lambda ns: f"{ns / 1e9:.6f}",
        lambda ns: str(ns / 1e9).replace(".", ","),
        lambda ns: str(ns / 1e9).replace(".", "_"),
        lambda ns: str(ns / 1e9).removesuffix(".0"),
        lambda ns: "{}.{}".format(*divmod(ns, 10**9)),
        lambda ns: "{}_{}".format(*divmod(ns, 10**9)),
        lambda ns: "{}-{:09}".format(*divmod(ns, 10**9)),
    ],
)
@given(step=st.sampled_from([50_000_000, 33_333_333, 40_000_000, 12_500_000]))
def test_stamps_play_in_order(spell, step):
    assert_sorted(spell(1_699_999_999 * 10**9 + n * step) for n in range(70))


@pytest.mark.parametrize(
    "spell",
    [
        lambda time: time.isoformat() + "Z",
        lambda time: f"{time:%Y.%m.%d-%H.%M.%S.%f}",
        lambda time: f"{time:%d-%m-%Y_%H-%M-%S-%f}",
        lambda time: f"{time:%d.%m.%Y %H:%M:%S.%f}",
        lambda time: f"{time:%m-%d-%Y %I.%M.%S.%f %p}",
        lambda time: f"{time:%d %b %Y %H%M%S%f}",
        lambda time: f"{time:%B %d, %Y %H%M%S%f}",
        lambda time: f"{time:%Y-%b-%d %H%M%S%f}",
    ],
)
@pytest.mark.parametrize(
    "start", ["2023-12-31 23:59:59", "2024-02-01 12:59:59", "2024-01-31 23:59:59"]
)
def test_dates_play_in_order(spell, start):
    assert_sorted(spell(datetime.fromisoformat(start) + timedelta(seconds=n / 4)) for n in range(9))


@pytest.mark.parametrize(
    "names",
    [
        [f"clip1.{n}" for n in range(1, 25)],
        [f"1700000000_{n:03}" for n in range(995, 1005)],
        [f"marker{n}_7" for n in range(8, 12)],
        [n * 5e-5 for n in range(9)],
        [0.25, 0.5, 0.75, 1.0],
    ],
)
def test_counters_are_told_from_fractions(names):
    assert_sorted(names)
