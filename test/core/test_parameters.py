import pytest
from hypothesis import given
from hypothesis import strategies as st

from kbf_tracker import Tracker
from kbf_tracker.core.targets.config import declared_parameters


def test_numbers_and_lists_take_their_declared_type():
    chosen = {"noise.position": 5, "kbf.samples": 80.0, "cues": "histogram"}
    values = Tracker(parameters=chosen).parameters
    assert [repr(values[name]) for name in chosen] == ["5.0", "80", "('histogram',)"]


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("filter", "kalman", "'kalman': give one of kbf, sir"),
        ("noise.position", "abc", "'abc': give a finite number"),
        ("noise.position", float("nan"), "nan: give a finite number"),
        ("kbf.samples", 10**9, "give at most 2000"),
        ("kbf.samples", 20.5, "give a whole number"),
        ("kbf.samples", True, "give a whole number"),
        ("kbf.sampels", 20, "'kbf.sampels': did you mean kbf.samples"),
        ("cues", ["histogram", "smell"], "'smell': give one of auto"),
    ],
)
def test_a_bad_parameter_is_named_and_nothing_is_applied(name, value, message):
    tracker = Tracker()
    with pytest.raises(ValueError, match=message):
        tracker.configure({"seed": 7, name: value})
    assert tracker.parameters == Tracker().parameters


@given(
    st.sampled_from(sorted(declared_parameters())),
    st.none() | st.booleans() | st.integers() | st.floats() | st.text() | st.lists(st.integers()),
)
def test_any_value_is_taken_or_refused_by_name(name, value):
    declared = declared_parameters()[name]
    try:
        taken = declared.coerce(value)
    except ValueError as error:
        assert name in str(error)
    else:
        assert type(taken) is type(declared.default)
