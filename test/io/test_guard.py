from pathlib import Path

import pytest
from recordings import image_messages, images, write_bag, write_folder

from kbf_tracker.io.files.atomic import StoppedEarly, replacing
from kbf_tracker.io.results.guard import guard_outputs


@pytest.fixture(autouse=True)
def recordings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_bag(Path("rec"), image_messages(images(1)))
    write_folder(Path("seq"), 1)
    for name in ("seq/tracks.csv", "truth.csv", "kept.csv"):
        Path(name).write_text("old")
    Path("kept.csv").chmod(0o444)
    Path("soft.csv").symlink_to("rec/rec.mcap")
    Path("hard.csv").hardlink_to("truth.csv")
    Path("frame.txt").symlink_to("seq/img/1.png")
    Path("linked").mkdir()
    Path("linked/a.mcap").symlink_to("../truth.csv")


@pytest.mark.parametrize(
    ("outputs", "source", "cause"),
    [
        (["rec/rec.mcap"], "rec", "belongs to rec"),
        (["seq/../rec/rec.mcap"], "seq", "belongs to .*rec"),
        (["soft.csv"], "rec", "belongs to rec"),
        (["hard.csv"], "truth.csv", "belongs to truth.csv"),
        (["frame.txt"], "seq", "belongs to seq"),
        (["truth.csv"], "linked", "belongs to linked"),
        (["linked/new.mcap"], "linked", "belongs to .*linked"),
        (["seq/groundtruth_rect.txt"], "seq", "belongs to seq"),
        (["seq/groundtruth_rect.txt"], "seq/img", "belongs to seq/img"),
        (["truth.csv"], "./truth.csv", "also uses it"),
        (["new.csv", "seq/../new.csv"], "seq", "also uses it"),
        (["kept.csv"], "seq", "read-only"),
    ],
)
def test_an_output_that_would_lose_something_is_refused(outputs, source, cause):
    with pytest.raises(ValueError, match=cause):
        guard_outputs(map(Path, outputs), [None, "/a/topic", source])


def test_an_earlier_result_inside_an_input_is_replaced_and_keeps_its_permissions():
    result = Path("seq/tracks.csv")
    result.chmod(0o600)
    guard_outputs([result, Path("rec/tracks.csv")], ["seq", "rec"])
    with replacing(result) as draft:
        draft.write_text("new")
    assert (result.read_text(), result.stat().st_mode & 0o777) == ("new", 0o600)


def test_an_unfinished_output_replaces_no_earlier_one():
    for text in ("first", "second"):
        with pytest.raises(StoppedEarly), replacing(Path("truth.csv")) as draft:
            draft.write_text(text)
            raise StoppedEarly
    names = ("truth.csv", "truth.partial.csv", "truth.partial-2.csv")
    assert [Path(name).read_text() for name in names] == ["old", "first", "second"]
