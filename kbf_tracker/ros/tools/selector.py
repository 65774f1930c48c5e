"""A window on the tracker's overlay, in which the mouse starts and clears targets."""

from collections.abc import Callable
from functools import partial
from typing import Any

import cv2
from rclpy.node import Node
from sensor_msgs.msg import Image
from std_srvs.srv import Trigger

from kbf_msgs.msg import Box as BoxMessage
from kbf_msgs.srv import AddTarget
from kbf_tracker import Box
from kbf_tracker.io.images.encodings import decode_image
from kbf_tracker.ros.runtime.spinning import spinning
from kbf_tracker.ros.tools.catch_up import PassedFrames

_HELP = "Drag round a target. Right click clears all."
_LARGEST_PICTURE = (960, 720)
_SMALLEST_DRAG = 3
_REDRAW_SECONDS = 0.02


class Selector:
    """The picture stands still during a drag; the tracker then catches up from that frame.

    If the drag outlasts the node's history, the selector catches up itself.
    """

    def __init__(self, node: Node, tkinter: Any) -> None:
        self.is_open = True
        self._adder = node.create_client(AddTarget, "kbf_tracker/add_target")
        self._clearer = node.create_client(Trigger, "kbf_tracker/clear_targets")
        overlay = node.create_subscription(Image, "kbf_tracker/overlay", self._show, 1)
        self._shown: Any = None
        self._passed = PassedFrames()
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
        self._canvas.bind("<Button-3>", self._clear)
        self.window.bind("<Escape>", self._close)
        self.window.protocol("WM_DELETE_WINDOW", self._close)

    def _show(self, message: Image) -> None:
        if self._corner is not None:
            self._passed.add(message.header, decode_image(message))
            return
        if self._shown is None:
            self._status.configure(text=_HELP)
        self._shown = message
        across, down = _LARGEST_PICTURE
        self._scale = min(1.0, across / message.width, down / message.height)
        shown = cv2.resize(decode_image(message), None, fx=self._scale, fy=self._scale)
        size = {"width": shown.shape[1], "height": shown.shape[0]}
        self._photo.configure(data=cv2.imencode(".ppm", shown)[1].tobytes(), **size)
        self._canvas.configure(**size)

    def _begin(self, event: Any) -> None:
        if self._shown is not None:
            self._corner, self._passed = (event.x, event.y), PassedFrames()
            self._passed.add(self._shown.header, decode_image(self._shown))

    def _stretch(self, event: Any) -> None:
        if self._corner is not None:
            self._canvas.coords(self._rectangle, *self._corner, event.x, event.y)

    def _finish(self, event: Any) -> None:
        self._stretch(event)
        left, top, right, bottom = self._canvas.coords(self._rectangle)
        self._canvas.coords(self._rectangle, 0, 0, 0, 0)
        self._corner = None
        if min(right - left, bottom - top) >= _SMALLEST_DRAG:
            box = Box(*(n / self._scale for n in (left, top, right - left, bottom - top)))
            self._add(box, self._shown.header, partial(self._retry_if_too_old, box, self._passed))

    def _clear(self, _: Any) -> None:
        self._call(self._clearer, Trigger.Request(), self._report)

    def _add(self, box: Box, header: Any, then: Callable[[Any], None]) -> None:
        request = AddTarget.Request(box=BoxMessage(**box._asdict()), stamp=header.stamp)
        self._call(self._adder, request, then)

    def _retry_if_too_old(self, box: Box, passed: PassedFrames, future: Any) -> None:
        self._report(future)
        if "history_frames" in future.result().message:
            try:
                self._add(*passed.carry(box), self._report)
            except ValueError as error:
                self._status.configure(text=str(error))

    def _call(self, client: Any, request: Any, then: Callable[[Any], None]) -> None:
        if client.service_is_ready():
            client.call_async(request).add_done_callback(then)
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
