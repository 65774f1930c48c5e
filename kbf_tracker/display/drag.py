"""Marking boxes with the mouse. It uses Tk, as the headless OpenCV has no windows."""

from typing import Any

import cv2
import numpy as np

from kbf_tracker import Box
from kbf_tracker.core.arrays import Array
from kbf_tracker.display.overlay import as_canvas

_REMEDY = "mark a target with --box X,Y,W,H or --truth"
_SHARE_OF_SCREEN = 0.9
_SMALLEST_DRAG = 3


def drag_boxes(image: Array) -> list[Box]:
    """The boxes that the user drags on the image, or a ValueError if there are none."""
    try:
        import tkinter
    except ImportError:
        raise ValueError(f"{_REMEDY}; to drag one, run `apt install python3-tk`") from None
    try:
        window = tkinter.Tk()
    except tkinter.TclError:
        raise ValueError(f"{_REMEDY}: there is no display to drag one on") from None
    window.title("Drag round each target. Enter: start. Backspace: undo. Esc: cancel.")
    screen = np.array([window.winfo_screenwidth(), window.winfo_screenheight()])
    scale = float(min(1, *(_SHARE_OF_SCREEN * screen / image.shape[1::-1])))
    shown = cv2.resize(as_canvas(image), None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    photo = tkinter.PhotoImage(data=cv2.imencode(".ppm", shown)[1].tobytes())
    canvas = tkinter.Canvas(width=photo.width(), height=photo.height(), highlightthickness=0)
    canvas.create_image(0, 0, image=photo, anchor="nw")
    canvas.pack()
    sketch = _Sketch(window, canvas)
    window.mainloop()
    if not sketch.accepted:
        raise ValueError(f"no box was dragged: {_REMEDY}")
    return [Box(*(number / scale for number in box)) for box in sketch.accepted]


class _Sketch:
    """Rectangles on a canvas. Enter makes them `accepted`, and closes the window."""

    def __init__(self, window: Any, canvas: Any) -> None:
        self.accepted: list[Box] = []
        self._window, self._canvas = window, canvas
        self._rectangles: list[int] = []
        self._corner = (0, 0)
        canvas.bind("<ButtonPress-1>", self._begin)
        canvas.bind("<B1-Motion>", self._stretch)
        window.bind("<BackSpace>", self._undo)
        window.bind("<Return>", self._accept)
        window.bind("<Escape>", lambda _: window.destroy())

    def _begin(self, event: Any) -> None:
        self._corner = event.x, event.y
        rectangle = self._canvas.create_rectangle(*self._corner * 2, outline="#3cdc50", width=2)
        self._rectangles.append(rectangle)

    def _stretch(self, event: Any) -> None:
        if self._rectangles:
            self._canvas.coords(self._rectangles[-1], *self._corner, event.x, event.y)

    def _undo(self, _: Any) -> None:
        if self._rectangles:
            self._canvas.delete(self._rectangles.pop())

    def _accept(self, _: Any) -> None:
        for left, top, right, bottom in map(self._canvas.coords, self._rectangles):
            if min(right - left, bottom - top) >= _SMALLEST_DRAG:
                self.accepted.append(Box(left, top, right - left, bottom - top))
        self._window.destroy()
