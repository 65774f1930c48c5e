"""The manual's examples run, its links lead somewhere, and its parameter page is current."""

import re
import runpy
import shlex
from pathlib import Path

import cv2
import numpy as np
import pytest

from kbf_tracker import Tracker
from kbf_tracker.cli import make_parser
from kbf_tracker.core.cues import CUES
from kbf_tracker.core.filters import FILTERS
from kbf_tracker.evaluation.scene import Scene

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def run_examples(page):
    names = {"__name__": __name__}
    for code in re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL):
        exec(code, names)
    return names


def test_the_python_example_follows_the_balloon():
    track = run_examples("docs/tracking.md")["track"]
    assert track.box == pytest.approx(Scene().boxes[29], abs=4)


def test_the_detector_example_starts_the_balloon():
    (track,) = run_examples("docs/detector.md")["tracks"]
    assert (track.id, track.label, track.score) == (1, "balloon", 0.9)
    assert track.box == pytest.approx(Scene().boxes[19], abs=4)


def test_the_commands_in_the_manual_and_in_the_help_have_valid_flags(capsys):
    parser, manual = make_parser(), "\n".join(page.read_text("utf-8") for page in PAGES)
    blocks = "".join(re.findall(r"```(?:ba)?sh\n(.*?)```", manual, re.DOTALL)).replace("\\\n", " ")
    commands = re.findall(r"^ *kbf-tracker (.*)", blocks, re.MULTILINE)
    for name in ("track", "check", "eval", "reproduce", "weights"):
        with pytest.raises(SystemExit):
            parser.parse_args([name, "--help"])
        commands.append(capsys.readouterr().out.partition("example: kbf-tracker ")[2])
    for command in commands:
        words = shlex.split(command, comments=True)
        assert parser.parse_args(words).command == words[0]


def follow_lamp(tracker):
    def lamp_at(x):
        return cv2.circle(np.zeros((120, 160), np.uint8), (x, 60), 10, 255, cv2.FILLED)

    tracker.add(lamp_at(40), (30, 50, 20, 20))
    return [tracker.update(lamp_at(x))[0] for x in range(42, 80, 2)][-1]


def test_a_cue_and_a_filter_need_only_their_table_entries(monkeypatch):
    examples = run_examples("docs/architecture.md")
    monkeypatch.setitem(CUES, "brightness", examples["BrightnessCue"])
    monkeypatch.setitem(FILTERS, "tempered", examples["TemperedFilter"])
    chosen = {"cues": ["brightness"], "brightness.sharpness": 80, "tempered.particles": 300}
    track = follow_lamp(Tracker("tempered", parameters=chosen))
    assert track.state[:2] == pytest.approx((78.5, 60.5), abs=2)
    assert len(track.particles.weights) == 300


def test_a_cue_may_be_its_own_evidence_as_the_first_release_had_it(monkeypatch):
    examples = run_examples("docs/architecture.md")

    class StatefulCue(examples["BrightnessCue"]):
        def prepare(self, frame, search):
            evidence = super().prepare(frame, search)
            self.log_likelihood, self.confidence = evidence.log_likelihood, evidence.confidence

    monkeypatch.setitem(CUES, "brightness", StatefulCue)
    tracker = Tracker(parameters={"cues": ["brightness"], "brightness.sharpness": 80})
    assert follow_lamp(tracker).state[:2] == pytest.approx((78.5, 60.5), abs=2)


def test_the_parameter_page_matches_the_declarations():
    page = runpy.run_path(str(ROOT / "scripts/parameter_table.py"))["page"]()
    assert (ROOT / "docs/parameters.md").read_text("utf-8") == page


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for name, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text("utf-8")):
        linked = page.parent / (name or page.name)
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
