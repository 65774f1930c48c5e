"""The files of config/, in a checkout or wherever the package is installed."""

from pathlib import Path


def config_file(name: str) -> Path:
    """Where the shipped file of this name is."""
    here = Path(__file__).resolve()
    folders = [
        here.parents[3] / "config",
        *(up / "share/kbf_tracker/config" for up in here.parents),
    ]
    return next((folder for folder in folders if (folder / name).is_file()), folders[0]) / name


def preset_files() -> dict[str, Path]:
    """The shipped parameter files, by name."""
    return {path.stem: path for path in sorted(config_file("default.yaml").parent.glob("*.yaml"))}


def find_config(given: Path) -> Path:
    """The user's own parameter file or, if there is none, the shipped preset of that name."""
    if given.exists() and not given.is_dir():
        return given
    presets = preset_files()
    for preset in presets.values():
        if str(given) in (preset.stem, preset.name):
            return preset
    names = ", ".join(presets)
    raise ValueError(f"the config {given} is not a file: give a path, or one of {names}")
