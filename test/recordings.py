"""Small recordings in every container, for the tests of sources and commands."""

import cv2
import numpy as np
from rosbags import rosbag1, rosbag2

from kbf_tracker.io.bags.types import known_types

START, PERIOD = 1_700_000_000_123_456_789, 40_000_000
IMAGE, COMPRESSED = "sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage"


def true_box(number):
    return (10 + 2 * number, 20 + number, 24, 20)


def images(count=8, size=(96, 128)):
    """A chequered patch that moves over a noisy ground."""
    ground = np.random.default_rng(0).integers(90, 130, (*size, 3), dtype=np.uint8)
    patch = np.random.default_rng(1).integers(0, 255, (5, 6, 3), dtype=np.uint8)
    for number in range(count):
        x, y, width, height = true_box(number % 40)
        image = ground.copy()
        image[y : y + height, x : x + width] = patch.repeat(4, 0).repeat(4, 1)
        yield image


def write_folder(folder, count=8):
    """A sequence in OTB's layout."""
    (folder / "img").mkdir(parents=True)
    for number, image in enumerate(images(count)):
        cv2.imwrite(str(folder / "img" / f"{number + 1}.png"), image)
    rows = [f"{x + 1},{y + 1},{w},{h}\n" for x, y, w, h in map(true_box, range(count))]
    (folder / "groundtruth_rect.txt").write_text("".join(rows))
    return folder


def header(number, store):
    stamp = store.types["builtin_interfaces/msg/Time"](*divmod(START + number * PERIOD, 10**9))
    kind = store.types["std_msgs/msg/Header"]
    counter = {"seq": number} if "seq" in kind.__dataclass_fields__ else {}
    return kind(stamp=stamp, frame_id="optical", **counter)


def image_messages(frames, topic="/camera/image", compressed=False, ros1=False):
    """(topic, frame number, message) for each frame."""
    store = known_types(ros1)
    for number, image in enumerate(frames):
        if compressed:
            fields = "png", cv2.imencode(".png", image)[1].ravel()
        else:
            fields = *image.shape[:2], "bgr8", 0, image.shape[1] * 3, image.ravel()
        yield (
            topic,
            number,
            store.types[COMPRESSED if compressed else IMAGE](header(number, store), *fields),
        )


def camera_info(number, focal=100.0, size=(96, 128)):
    store, (rows, columns) = known_types(), size
    matrix = np.array([[focal, 0, columns / 2], [0, focal, rows / 2], [0, 0, 1]], float)
    projection = np.column_stack([matrix, np.zeros(3)])
    lens = "plumb_bob", np.zeros(5), matrix.ravel(), np.eye(3).ravel(), projection.ravel()
    roi = store.types["sensor_msgs/msg/RegionOfInterest"](0, 0, 0, 0, False)
    kind = store.types["sensor_msgs/msg/CameraInfo"]
    return kind(header(number, store), rows, columns, *lens, 0, 0, roi)


def depth_message(number, metres):
    store, values = known_types(), np.round(1000 * metres).astype("<u2")
    layout = *values.shape, "16UC1", 0, values.strides[0]
    return store.types[IMAGE](header(number, store), *layout, values.view(np.uint8).ravel())


def detections_message(number, detections):
    store = known_types()

    def make(name, *fields):
        return store.types[name.replace("/", "/msg/")](*fields)

    def one(box, score, label):
        x, y, width, height = box
        origin = make("geometry_msgs/Point", 0, 0, 0), make("geometry_msgs/Quaternion", 0, 0, 0, 1)
        pose = make("geometry_msgs/Pose", *origin)
        result = make(
            "vision_msgs/ObjectHypothesisWithPose",
            make("vision_msgs/ObjectHypothesis", label, score),
            make("geometry_msgs/PoseWithCovariance", pose, np.zeros(36)),
        )
        centre = make("vision_msgs/Point2D", x + width / 2, y + height / 2)
        bbox = make("vision_msgs/BoundingBox2D", make("vision_msgs/Pose2D", centre, 0), *box[2:])
        return make("vision_msgs/Detection2D", header(number, store), [result], bbox, "")

    found = [one(*detection) for detection in detections]
    return make("vision_msgs/Detection2DArray", header(number, store), found)


def write_bag(path, messages, storage="mcap", compression=None, store=None):
    """A ROS 1 bag if the name ends in .bag, or else a rosbag2 folder."""
    ros1 = path.suffix == ".bag"
    store = store or known_types(ros1)
    if ros1:
        writer, serialize = rosbag1.Writer(path), store.serialize_ros1
    else:
        plugin = rosbag2.StoragePlugin[storage.upper()]
        writer = rosbag2.Writer(path, version=8, storage_plugin=plugin)
        serialize = store.serialize_cdr
    if compression:
        mode = rosbag2.CompressionMode[compression.upper()]
        writer.set_compression(mode, rosbag2.CompressionFormat.ZSTD)
    connections = {}
    with writer:
        for topic, number, message in messages:
            kind = message.__msgtype__
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, typestore=store)
            writer.write(
                connections[topic], START + number * PERIOD + 5000, serialize(message, kind)
            )
    return path
