import json
from pathlib import Path
from shutil import copy

import pytest
from recordings import write_folder

from kbf_tracker.cli import main
from kbf_tracker.evaluation.runs import local
from kbf_tracker.evaluation.runs.journal import read_entries


@pytest.fixture
def evaluate(tmp_path, monkeypatch):
    """Runs eval on a, b and c, and gives the sequences that it really worked on."""
    monkeypatch.chdir(tmp_path)
    for name in "abc":
        write_folder(tmp_path / "data" / name, 3)
    perform = local.perform

    def evaluate(*words, status=0, stop_at=None):
        performed = []

        def noting(run, on_progress):
            if run.sequence.name == stop_at:
                raise KeyboardInterrupt
            performed.append(run.sequence.name)
            return perform(run, on_progress)

        monkeypatch.setattr(local, "perform", noting)
        assert main(["eval", "data", "--out", "r.json", *words]) == status
        return "".join(performed)

    return evaluate


def overlaps():
    return [run["scores"]["mean_overlap"] for run in json.loads(Path("r.json").read_text())["runs"]]


def test_a_resumed_run_does_only_the_rest_and_gives_the_same(evaluate):
    assert evaluate() == "abc"
    whole = overlaps()
    assert evaluate(status=130, stop_at="c") == "ab"
    with Path("r.json.journal").open("a") as journal:
        journal.write('\n{"run": "cut off by a pow')
    assert evaluate("--resume") == "c"
    assert overlaps() == whole and not Path("r.json.journal").exists()


def test_what_has_changed_is_scored_again(evaluate):
    evaluate(status=130, stop_at="c")
    Path("data/a/groundtruth_rect.txt").write_text("11,21,24,20\n" * 3 + "\n")
    assert evaluate("--resume", status=130, stop_at="c") == "a"
    assert evaluate("--resume", "--frame-step", "2") == "abc"


def test_another_file_of_the_journals_name_is_left_alone(evaluate):
    Path("r.json.journal").write_text("Dear diary")
    assert evaluate(status=1) == "" and Path("r.json.journal").read_text() == "Dear diary"


def test_a_journal_of_version_1_opens(evaluate):
    copy(Path(__file__).with_name("samples") / "results-1.json.journal", "r.json.journal")
    (entry,) = read_entries(Path("r.json.journal")).values()
    assert entry["scores"]["boxes"] == 3 and evaluate("--resume") == "abc"
