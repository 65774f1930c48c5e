"""Which files are the frames of a sequence."""

from pathlib import Path

from kbf_tracker.io.files.ordering import in_time_order

IMAGE_SUFFIXES = {
    *(".jpg", ".jpeg", ".jfif", ".png", ".bmp", ".tif", ".tiff", ".webp", ".pgm", ".ppm", ".pnm")
}
FRAME_FOLDERS = ("img", "img1", "color", "ir", "images")


def frame_files(folder: Path) -> list[Path]:
    """The images of a sequence in order, or none."""
    for place in (folder / name for name in (*FRAME_FOLDERS, ".")):
        files = [file for file in place.glob("[!.]*") if file.suffix.lower() in IMAGE_SUFFIXES]
        if files:
            return in_time_order(files)
    return []
