"""The tracker node in another process, and a node here that talks to it over DDS."""

import itertools
import os
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from diagnostic_msgs.msg import DiagnosticArray
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState, GetState
from rcl_interfaces.srv import GetParameters, SetParametersAtomically
from rclpy.node import Node
from rclpy.parameter import Parameter, parameter_value_to_python
from sensor_msgs.msg import Image
from std_msgs.msg import Header

from kbf_msgs.msg import Box, TrackArray
from kbf_msgs.srv import AddTarget
from kbf_tracker.pipeline.stamps import NANOSECONDS
from kbf_tracker.ros.runtime.connections import Connections
from kbf_tracker.ros.runtime.spinning import spinning
from kbf_tracker.ros.tools.child import TRACKER, ros_arguments, running
from kbf_tracker.ros.tracker.conversions import image_message, time_message

PATIENCE = 90
FRAME_ID = "left_optical"
PERIOD = NANOSECONDS // 30

_numbers = itertools.count()


def box_of(track):
    return track.box.x, track.box.y, track.box.width, track.box.height


class Rig:
    """Names are relative to the tracker's namespace, and ~ is the tracker."""

    def __init__(self, node, spin, process, log_file):
        self.node, self.spin, self.process = node, spin, process
        self.stamp = 100 * NANOSECONDS
        self._log_file, self._log_start = log_file, 0
        self._connections = Connections(node)
        self._clients, self._originals = {}, {}
        self.camera = self.tracks = None

    @property
    def log(self):
        return self._log_file.read_bytes()[self._log_start :].decode()

    def wait(self, until):
        """A condition that has held is not asked again, since some hold only for a moment."""
        ended = self.spin(PATIENCE, lambda: self.process.poll() is not None or until())
        held = ended and (self.process.poll() is None or until())
        assert held, f"waited in vain; exit status {self.process.poll()}, log:\n{self.log}"

    def wait_for_log(self, text):
        self.wait(lambda: text in self.log)

    def listen(self, kind, name):
        """A list that fills with a topic's messages."""
        messages = []
        self.wait(lambda: self.node.count_publishers(self.node.resolve_topic_name(_full(name))))
        self._connections.subscription(kind, _full(name), messages.append, 200)
        self.round_trip()
        return messages

    def publisher(self, kind, name, qos=10, connected=True):
        publisher = self._connections.publisher(kind, _full(name), qos)
        if connected:
            self.wait(publisher.get_subscription_count)
            self.round_trip()
        return publisher

    def connect(self, kind=Image, name="image", qos=10):
        """Become the camera, in place of any earlier one."""
        self.tracks = self.listen(TrackArray, "~/tracks") if self.tracks is None else self.tracks
        if self.camera is not None:
            self.node.destroy_publisher(self.camera)
        self.camera = self.publisher(kind, name, qos)

    def header(self, stamp=None):
        self.stamp = self.stamp + PERIOD if stamp is None else stamp
        return Header(stamp=time_message(self.stamp), frame_id=FRAME_ID)

    def step(self, image, stamp=None):
        """Send pixels or a message, and return the TrackArray that answers it."""
        if self.camera is None:
            self.connect()
        message = image if hasattr(image, "header") else image_message(Header(), image)
        message.header = self.header(stamp)
        self.tracks.clear()
        self.camera.publish(message)
        return self.latest(self.tracks)

    def latest(self, messages):
        """The message in this list that belongs to the last frame."""

        def belongs(message):
            header = message.markers[0].header if hasattr(message, "markers") else message.header
            return header.stamp == time_message(self.stamp)

        self.wait(lambda: messages and belongs(messages[-1]))
        return messages[-1]

    def call(self, kind, name, **fields):
        if name not in self._clients:
            self._clients[name] = self.node.create_client(kind, _full(name))
            self.round_trip()
        self.wait(self._clients[name].service_is_ready)
        answer = self._clients[name].call_async(kind.Request(**fields))
        self.wait(answer.done)
        return answer.result()

    def add(self, box, stamp=0, id=0):
        box = Box(**dict(zip(("x", "y", "width", "height"), map(float, box), strict=True)))
        return self.call(AddTarget, "~/add_target", box=box, stamp=time_message(stamp), id=id)

    def get(self, name):
        values = self.call(GetParameters, "~/get_parameters", names=[name]).values
        return parameter_value_to_python(values[0]) if values else None

    def set(self, values):
        """Set parameters atomically, and return the SetParametersResult."""
        before = {name: self.get(name) for name in values}
        messages = [_parameter(name, value) for name, value in values.items()]
        name = "~/set_parameters_atomically"
        result = self.call(SetParametersAtomically, name, parameters=messages).result
        if result.successful:
            self._originals = before | self._originals
        return result

    def state(self):
        return self.call(GetState, "~/get_state").current_state.label

    def transition(self, *labels):
        for label in labels:
            change = Transition(label=label)
            assert self.call(ChangeState, "~/change_state", transition=change).success

    def round_trip(self):
        """Wait until the tracker knows of all that was made here, and has had its turn.

        Discovery keeps its order, so an answer to a new client proves it. Until then, Fast DDS
        drops the answers.
        """
        client = self.node.create_client(GetState, _full("~/get_state"))
        self.wait(client.service_is_ready)
        self.wait(lambda: self.spin(1, client.call_async(GetState.Request()).done))
        self.node.destroy_client(client)

    def diagnostics(self):
        """The next report: {part: (status, its values)}."""
        own, reports = f"{self.node.get_namespace()}/kbf_tracker: ", []
        with Connections(self.node) as connections:
            connections.subscription(DiagnosticArray, "/diagnostics", reports.append)
            self.wait(lambda: reports and reports[-1].status[0].name.startswith(own))
        return {
            status.name.removeprefix(own): (status, {one.key: one.value for one in status.values})
            for status in reports[-1].status
        }

    @contextmanager
    def borrowed(self):
        """Afterwards the node is as it was at its start."""
        self._log_start = self._log_file.stat().st_size
        try:
            yield
            assert "Traceback" not in self.log
        finally:
            self._connections.close()
            self.camera = self.tracks = None
            assert self.set(self._originals).successful
            if preset := self._originals.get("apply_preset"):
                # A preset changes other values unasked, so those noted after it were not the first.
                assert self.set({"apply_preset": preset}).successful
            self._originals = {}
            self.transition("deactivate", "cleanup", "configure", "activate")
            for client in map(self._clients.pop, [n for n in self._clients if "target" in n]):
                self.node.destroy_client(client)


@contextmanager
def started_rig(parameters=None, arguments=(), command=TRACKER, environment=None):
    """`arguments` come after --ros-args."""
    namespace = f"/rig{os.getpid()}_{next(_numbers)}"
    words = [*command, *ros_arguments(parameters or {}), "-r", f"__ns:={namespace}", *arguments]
    node = Node("rig", namespace=namespace)
    with (
        tempfile.NamedTemporaryFile() as log,
        spinning(node) as spin,
        running(
            *words, stdout=log, stderr=subprocess.STDOUT, env=os.environ | (environment or {})
        ) as process,
    ):
        yield Rig(node, spin, process, Path(log.name))


def _full(name):
    return name.replace("~", "kbf_tracker")


def _parameter(name, value):
    empty_type = Parameter.Type.STRING_ARRAY if isinstance(value, list) and not value else None
    return Parameter(name, empty_type, value).to_parameter_msg()
