"""A window on the tracker's overlay, in which the mouse starts and clears targets."""

from typing import Any

import cv2
from rclpy.node import Node
from sensor_msgs.msg import Image
from std_srvs.srv import Trigger

from kbf_msgs.msg import Box
from kbf_msgs.srv import AddTarget
from kbf_tracker.io.encodings import decode_image
from kbf_tracker.ros.runtime.spinning import spinning

_HELP = "Drag round a target. Right click clears all."
_LARGEST_PICTURE = (960, 720)
_SMALLEST_DRAG = 3
_REDRAW_SECONDS = 0.02


class Selector:
    """The picture stands still during a drag; the tracker then catches up from that frame."""

    def __init__(self, node: Node, tkinter: Any) -> None:
        self.is_open = True
        self._adder = node.create_client(AddTarget, "kbf_tracker/add_target")
        self._clearer = node.create_client(Trigger, "kbf_tracker/clear_targets")
        overlay = node.create_subscription(Image, "kbf_tracker/overlay", self._show, 1)
        self._stamp: Any = None
        self._scale = 1.0
        self._corner: tuple[int, int] | None = None

        self.window = tkinter.Tk()
        self.window.title(f"kbf_tracker selector: {overlay.topic_name}")
        self._photo = tkinter.PhotoImage()
        self._canvas = tkinter.Canvas(highlightthickness=0, cursor="crosshair")
        self._canvas.create_image(0, 0, image=self._photo, anchor="nw")
        self._canvas.pack(anchor="nw")
        self._rectangle = self._canvas.create_rectangle(0, 0, 0, 0, outline="#3cdc50", width=2)
        self._status = tkinter.Label(text="Waiting for an image.", wraplength=360)
        self._status.pack()
        self._canvas.bind("<ButtonPress-1>", self._begin)
        self._canvas.bind("<B1-Motion>", self._stretch)
        self._canvas.bind("<ButtonRelease-1>", self._finish)
        self._canvas.bind("<Button-3>", lambda _: self._call(self._clearer, Trigger.Request()))
        self.window.bind("<Escape>", self._close)
        self.window.protocol("WM_DELETE_WINDOW", self._close)

    def _show(self, message: Image) -> None:
        if self._corner is not None:
            return
        if self._stamp is None:
            self._status.configure(text=_HELP)
        self._stamp = message.header.stamp
        across, down = _LARGEST_PICTURE
        self._scale = min(1.0, across / message.width, down / message.height)
        shown = cv2.resize(decode_image(message), None, fx=self._scale, fy=self._scale)
        size = {"width": shown.shape[1], "height": shown.shape[0]}
        self._photo.configure(data=cv2.imencode(".ppm", shown)[1].tobytes(), **size)
        self._canvas.configure(**size)

    def _begin(self, event: Any) -> None:
        if self._stamp is not None:
            self._corner = event.x, event.y

    def _stretch(self, event: Any) -> None:
        if self._corner is not None:
            self._canvas.coords(self._rectangle, *self._corner, event.x, event.y)

    def _finish(self, event: Any) -> None:
        self._stretch(event)
        left, top, right, bottom = self._canvas.coords(self._rectangle)
        self._canvas.coords(self._rectangle, 0, 0, 0, 0)
        self._corner = None
        if min(right - left, bottom - top) >= _SMALLEST_DRAG:
            x, y, width, height = (n / self._scale for n in (left, top, right - left, bottom - top))
            box = Box(x=x, y=y, width=width, height=height)
            self._call(self._adder, AddTarget.Request(box=box, stamp=self._stamp))

    def _call(self, client: Any, request: Any) -> None:
        if client.service_is_ready():
            client.call_async(request).add_done_callback(self._report)
        else:
            self._status.configure(text="The tracker is not active.")

    def _report(self, future: Any) -> None:
        self._status.configure(text=future.result().message or _HELP)

    def _close(self, _: Any = None) -> None:
        self.is_open = False


def main() -> None:
    try:
        import tkinter
    except ImportError:
        raise ValueError("the selector needs Tk: sudo apt install python3-tk") from None
    node = Node("kbf_selector")
    with spinning(node) as spin:
        try:
            selector = Selector(node, tkinter)
        except tkinter.TclError as error:
            raise ValueError(f"the selector needs a display: {error}") from None
        while selector.is_open:
            spin(_REDRAW_SECONDS)
            selector.window.update()
