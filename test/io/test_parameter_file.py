from pathlib import Path

import pytest

from kbf_tracker import Tracker
from kbf_tracker.core.targets.config import declared_parameters
from kbf_tracker.io.configuration.parameter_file import from_text, read_parameters

BODY = "{ros__parameters: {filter: sir, sir: {particles: 200}, use_sim_time: true}}"
CAMERA = "camera: {ros__parameters: {exposure: 3}}"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "config.yaml").write_bytes(text.encode(encoding))
        return read_parameters(tmp_path / "config.yaml")

    return read


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{node}: {BODY}"
            for node in ("/**", "kbf_tracker", "/front/follower", "/**/kbf_tracker")
        ),
        f"robot: {{front: {{kbf_tracker: {BODY}}}}}",
        f"{CAMERA}\nfollower: {BODY}",
        f"{CAMERA}\n/**: {BODY}",
        f"kbf_tracker: {BODY}\n/**: {{ros__parameters: {{filter: kbf}}}}",
        "/**:\r\n  ros__parameters:\r\n    filter: sir\r\n    sir.particles: 2e2\r\n",
        "filter: sir\nsir.particles: 200.0\nqos_overrides: {/image: {depth: 1}}",
    ],
)
def test_every_layout_gives_the_same_parameters(read, text):
    assert read(text).tracker == {"filter": "sir", "sir.particles": 200}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_nodes_boxes_in_any_encoding(read, encoding):
    assert read("# für\ninitial_boxes: [1, 2.5, 3, 4]", encoding) == (
        {},
        {"initial_boxes": (1, 2.5, 3, 4)},
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "sets no parameters"),
        ("filtre: sir", "unknown parameter 'filtre': did you mean filter"),
        ("node: {ros__parameters: {filtre: sir}}", "unknown parameter 'filtre'"),
        ("seed: abc", "'seed' cannot be 'abc'"),
        ("sir.particles: 1e9", "at most 100000"),
        ("initial_boxes: [1, 2, 3]", "initial_boxes"),
        ("sir:\n\tparticles: 3", "not valid YAML in line 2"),
        (f"left: {BODY}\nright: {BODY}", "nodes left, right"),
        ("a: &a {b: *a}", "too many values"),
        ("#" * 1_000_001, "too large"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_file_names_the_cause(read, text, cause):
    with pytest.raises(ValueError, match=f"config.yaml.*{cause}"):
        read(text)


def test_every_default_can_be_typed_on_a_command_line():
    for declared in declared_parameters().values():
        default = declared.default
        text = ",".join(map(str, default)) if isinstance(default, tuple) else str(default)
        assert from_text(declared, text) == default


def test_every_shipped_config_makes_a_tracker(cached_network):
    for path in (Path(__file__).parents[2] / "config").glob("*.yaml"):
        parameters = read_parameters(path).tracker
        assert parameters.items() <= Tracker(parameters=parameters).parameters.items()
