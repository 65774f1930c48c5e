from pathlib import Path

import pytest

from kbf_tracker.io.configuration.parameter_file import read_parameters


def test_every_preset_is_found_by_its_name_from_any_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    for path in (Path(__file__).parents[2] / "config").glob("*.yaml"):
        assert read_parameters(Path(path.stem)) == read_parameters(path)


def test_the_users_file_comes_first_but_a_folder_does_not(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    Path("sir").write_text("filter: augmented")
    Path("mixture").mkdir()
    assert read_parameters(Path("sir")).tracker["filter"] == "augmented"
    assert read_parameters(Path("mixture")).tracker["filter"] == "mixture"


@pytest.mark.parametrize("name", ["nonesuch", "elsewhere/sir.yaml"])
def test_an_unknown_config_gets_the_list_of_presets(name):
    with pytest.raises(ValueError, match=f"{name} is not a file.*default, .*sir"):
        read_parameters(Path(name))
