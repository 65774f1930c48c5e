"""The sensors of node_soak.py: a camera, its depth, odometry and a detector, all in step."""

from array import array
from collections import deque
from fractions import Fraction

import av
import cv2
import lens
import numpy as np
import pictures
from geometry_msgs.msg import TransformStamped
from sensor_msgs.msg import CameraInfo, CompressedImage, Image
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from kbf_tracker.ros.tracker.conversions import image_message

try:
    from vision_msgs.msg import Detection2D, Detection2DArray, ObjectHypothesisWithPose
except ImportError:
    Detection2DArray = None

TARGET_DISTANCE, WALL_DISTANCE = 2.0, 6.0
DETECTION_PERIOD = 5
SWEEP = 90


class Sensors:
    """A square sweeps from side to side before a wall. The attributes are the soak's to change."""

    def __init__(self, rig):
        self.rig, self.place, self.scale = rig, 0, 1.0
        self.form, self.encoder = "raw", None
        self.odometry_x, self.detector_lag = 0.0, 1
        # The names of the sensors that are out of order.
        self.failing = set()
        self._seen = deque(maxlen=200)
        self.depths = rig.publisher(Image, "depth")
        self.transforms = rig.publisher(TFMessage, "/tf", 100)
        self.detections = Detection2DArray and rig.publisher(Detection2DArray, "~/detector")
        rig.publisher(CameraInfo, "camera_info").publish(lens.camera_info())
        rig.connect()

    @property
    def box(self):
        return self.scale * np.array(pictures.true_box(self.place))

    def step(self, number):
        """Send everything for one frame, and return the node's tracks."""
        self.place = abs(number % (2 * SWEEP) - SWEEP)
        header = self.rig.header()
        self._seen.append((header, self.box))
        if "odometry" not in self.failing:
            self.transforms.publish(self.transform(header))
        if "depth" not in self.failing:
            self.depths.publish(self.depth(header))
        if self.detections and "detector" not in self.failing and number % DETECTION_PERIOD == 0:
            then, box = self._seen[max(0, len(self._seen) - 1 - self.detector_lag)]
            self.detections.publish(detections_message(then, [box]))
        return self.rig.step(self.image(), self.rig.stamp).tracks

    def image(self):
        pixels = cv2.resize(pictures.frame(self.place), None, fx=self.scale, fy=self.scale)
        if "lens" in self.failing:
            pixels[:] = 0
        if self.form == "raw":
            return image_message(Header(), pixels)
        data = self._packet(pixels) if self.form == "h264" else cv2.imencode(".jpg", pixels)[1]
        return CompressedImage(format=self.form, data=array("B", bytes(data)))

    def depth(self, header):
        metres = np.full((round(240 * self.scale), round(320 * self.scale)), WALL_DISTANCE, "<f4")
        x, y, width, height = self.box.astype(int)
        metres[y : y + height, x : x + width] = TARGET_DISTANCE
        layout = {"height": len(metres), "width": metres.shape[1], "step": metres.strides[0]}
        return Image(header=header, encoding="32FC1", data=array("B", metres.tobytes()), **layout)

    def transform(self, header):
        odom = Header(stamp=header.stamp, frame_id="odom")
        link = TransformStamped(header=odom, child_frame_id=header.frame_id)
        link.transform.translation.x = self.odometry_x
        return TFMessage(transforms=[link])

    def _packet(self, pixels):
        if self.encoder is None:
            encoder = self.encoder = av.CodecContext.create("libx264", "w")
            (encoder.height, encoder.width), encoder.pix_fmt = pixels.shape[:2], "yuv420p"
            encoder.time_base, encoder.gop_size, encoder.thread_count = Fraction(1, 30), 30, 1
            encoder.options = {"preset": "ultrafast", "tune": "zerolatency"}
        (packet,) = self.encoder.encode(av.VideoFrame.from_ndarray(pixels, format="bgr24"))
        return packet


def detections_message(header, boxes):
    message = Detection2DArray(header=header)
    for x, y, width, height in np.asarray(boxes, float).tolist():
        result = ObjectHypothesisWithPose()
        result.hypothesis.class_id, result.hypothesis.score = "square", 0.9
        detection = Detection2D(results=[result])
        bbox, centre = detection.bbox, detection.bbox.center.position
        centre.x, centre.y, bbox.size_x, bbox.size_y = x + width / 2, y + height / 2, width, height
        message.detections.append(detection)
    return message
