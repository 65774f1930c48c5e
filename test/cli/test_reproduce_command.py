import cv2
import pytest

from kbf_tracker.cli import main
from kbf_tracker.evaluation.experiments import EXPERIMENTS, dimensions, efficiency
from kbf_tracker.io.libraries import extras


@pytest.fixture(autouse=True)
def short_runs_in_an_empty_folder(monkeypatch, tmp_path):
    monkeypatch.setattr(dimensions, "_STEPS", 2)
    monkeypatch.setattr(efficiency, "_STEPS", 2)
    monkeypatch.chdir(tmp_path)


def test_every_experiment_is_printed_and_plotted(tmp_path, capsys):
    pytest.importorskip("matplotlib")
    assert main(["reproduce", "--runs", "1"]) == 0
    printed = capsys.readouterr().out
    assert "3.95e-05" in printed
    assert "predict only" in printed
    for name, experiment in EXPERIMENTS.items():
        assert experiment.claim in printed
        assert cv2.imread(str(tmp_path / "reproduced" / f"{name}.png")).std() > 0


def test_without_matplotlib_the_tables_still_come(monkeypatch, tmp_path, capsys, caplog):
    monkeypatch.setattr(extras, "find_spec", lambda _: None)
    assert main(["reproduce", "interpolation", "--runs", "1"]) == 0
    assert "example 2" in capsys.readouterr().out
    assert "pip install" in caplog.text
    assert main(["reproduce", "interpolation", "--out", "plots"]) == 1
    assert not list(tmp_path.iterdir())


def test_bad_arguments_are_refused_before_any_work(tmp_path, capsys):
    (tmp_path / "taken").touch()
    assert main(["reproduce", "--runs", "0"]) == 1
    assert main(["reproduce", "--out", "taken"]) == 1
    with pytest.raises(SystemExit, match="2"):
        main(["reproduce", "everything"])
    printed = capsys.readouterr()
    assert not printed.out
    assert "interpolation" in printed.err
