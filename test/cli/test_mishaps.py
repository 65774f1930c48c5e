"""Odd paths, Ctrl-C at start-up and a lack of memory."""

import os
import subprocess
import sys
import tempfile

import cv2
import pytest
from recordings import write_folder

from kbf_tracker import Tracker
from kbf_tracker.cli import main
from kbf_tracker.io.boxes import read_boxes
from kbf_tracker.io.sources import open_source

BOX = ("--box", "10,20,24,20")


@pytest.mark.parametrize(
    "name", ["run #3", "why?a=b", "50%d %41", "file:x", os.fsdecode(b"caf\xe9")]
)
def test_every_legal_name_works_for_inputs_and_outputs(tmp_path, name, monkeypatch):
    folder = write_folder(tmp_path / "plain", 3).rename(tmp_path / name)
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.chdir(folder)
    outputs = [name + suffix for suffix in ("", ".mcap", ".csv", ".mp4", ".avi")]
    assert main(["track", str(folder), *BOX, *(f"--out={output}" for output in outputs)]) == 0
    assert [len(read_boxes(output).keys) for output in outputs[:3]] == [3, 3, 3]
    assert [len(list(open_source(output))) for output in outputs[3:]] == [3, 3]
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_ctrl_c_during_the_imports_leaves_one_word():
    code = (
        "import runpy, signal, sys\n"
        "def on(event, what):\n"
        "    if event == 'import' and what[0] == 'numpy':\n"
        "        signal.raise_signal(signal.SIGINT)\n"
        "sys.addaudithook(on)\n"
        "runpy.run_module('kbf_tracker', run_name='__main__')"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "interrupted\n")


@pytest.mark.parametrize("error", [MemoryError(), cv2.error("(-4:Insufficient memory) Failed")])
def test_a_lack_of_memory_gets_one_line_and_loses_nothing(tmp_path, error, monkeypatch, capsys):
    def update(*_, **__):
        raise error

    monkeypatch.setattr(Tracker, "update", update)
    old = write_folder(tmp_path, 2) / "old.mp4"
    old.write_text("precious")
    assert main(["track", str(tmp_path), *BOX, "--out", str(old)]) == 1
    said = capsys.readouterr().err
    assert said.startswith("error: out of memory") and said.count("\n") == 1
    assert old.read_text() == "precious"
