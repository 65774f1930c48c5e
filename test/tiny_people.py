"""Real ONNX networks that find and tell apart street.py's walkers by the colour of their shirts.

The detector comes in each exporter's layout. Its first class is a red shirt and its second a green
one, unless both are to be people.
"""

import numpy as np
import onnx
from tiny_network import model, node

SIDE, SCORE = 320, 0.9
CELLS = np.array(
    [(x, y, step) for step in (8, 16, 32) for y in range(SIDE // step) for x in range(SIDE // step)]
)
YOLOX = ("yolox", "yolox decoded")
LAYOUTS = (*YOLOX, "ultralytics", "ultralytics dynamic", "ultralytics end to end", "yolov5")


def write_people(folder):
    """Under the names that the preset uses."""
    onnx.save(detector("yolox", 80, (0, 0)), folder / "yolox_nano_416x416.onnx")
    onnx.save(embedder(), folder / "person-reidentification-retail-0287.onnx")
    return folder


def detector(layout, classes=2, shirts=(0, 1), **notes):
    """Each layout's first two candidates are the two shirts' wearers."""
    red_less_green = np.array([0, -1.0, 1]) if layout in YOLOX else np.array([255.0, -255, 0])
    constants = {
        "kernels": np.outer([1, -1], red_less_green).reshape(2, 3, 1, 1),
        "least": np.array(80.0),
        "ramp": np.arange(SIDE) + 1.0,
        "back": SIDE - np.arange(SIDE) + 0.0,
        "flat": np.array([2, SIDE]),
    }
    nodes = [
        node("Conv", "images kernels", "tint"),
        node("Greater", "tint least", "is_shirt"),
        node("Cast", "is_shirt", "shirt", to=onnx.TensorProto.FLOAT),
    ]
    for name, axis in (("across", 2), ("down", 3)):
        nodes += [
            node("ReduceMax", "shirt", f"{name}_any", axes=[axis]),
            node("Reshape", f"{name}_any flat", name),
        ]
        for ramp in ("ramp", "back"):
            nodes += [
                node("Mul", f"{name} {ramp}", f"{name}_{ramp}_all"),
                node("ReduceMax", f"{name}_{ramp}_all", f"{name}_{ramp}", axes=[1]),
            ]
    nodes += [
        node("ReduceMax", "across", "found", axes=[1]),
        node("Concat", "across_back down_back across_ramp down_ramp found", "reach", axis=1),
        node("MatMul", "reach to_boxes", "boxes"),
    ]
    # To left, top, right and bottom. The shirt is the upper half of its wearer.
    corners = np.array([[-1, 0, 0, 0], [0, -1, 0, 1], [0, 0, 1, 0], [0, 0, 0, 2], [1, 1, 0, -1.0]])
    corners[4] *= SIDE
    centred = corners @ [[0.5, 0, -1, 0], [0, 0.5, 0, -1], [0.5, 0, 1, 0], [0, 0.5, 0, 1]]
    scores, rows = np.eye(classes)[list(shirts)] * SCORE, len(CELLS)
    constants["to_boxes"], boxes = centred, "boxes"
    if layout == "yolox":
        constants |= {
            "to_boxes": centred / 8,
            "first": np.array([1.0, 1, 0, 0]),
            "tiny": np.array(1e-3),
            "last": np.array([0.0, 0, 1, 1]),
            "cell": np.array([[0.0, 0, 0, 0], [1, 0, 0, 0]]),
        }
        nodes += [
            node("Max", "boxes tiny", "positive"),
            node("Log", "positive", "logs"),
            node("Mul", "logs last", "sides"),
            node("Mul", "boxes first", "centres"),
            node("Sum", "sides centres", "absolute"),
            node("Sub", "absolute cell", boxes := "relative"),
        ]
    if layout.endswith("end to end"):
        constants["to_boxes"], rows = corners, 300
        scores = np.column_stack([[SCORE] * 2, shirts])
    elif not layout.startswith("ultralytics"):
        scores, rows = np.column_stack([[1, 1], scores]), rows * (3 if layout == "yolov5" else 1)
    rest = np.zeros((rows - 2, 4 + scores.shape[1]))
    if layout == "yolox decoded":
        rest[:, :2] = CELLS[2:, :2] * CELLS[2:, 2:]
    by_columns = layout in ("ultralytics", "ultralytics dynamic")
    nodes += [
        node("Mul", "found scores", "scored"),
        node("Concat", f"{boxes} scored", "both", axis=1),
        node("Concat", "both rest", "candidates", axis=0),
        node("Transpose", "candidates", "turned", perm=[1, 0] if by_columns else [0, 1]),
        node("Unsqueeze", "turned front", "output"),
    ]
    shape = ["batch", 3, "height", "width"] if layout.endswith("dynamic") else [1, 3, SIDE, SIDE]
    constants |= {"scores": scores, "rest": rest, "front": np.array([0])}
    built = model(nodes, {"images": shape}, {"output": None}, **constants)
    if layout not in YOLOX:
        notes = {"names": "{0: 'Red', 1: 'green'}", "imgsz": str([SIDE, SIDE]), **notes}
    onnx.helper.set_model_props(built, notes)
    return built


def embedder():
    """The mean colour, less its brightness."""
    nodes = [
        node("ReduceMean", "image", "colour", axes=[1, 2], keepdims=0),
        node("MatMul", "colour spread", "vector"),
    ]
    spread = (np.eye(3) - 1 / 3) @ np.random.default_rng(0).normal(size=(3, 256))
    return model(nodes, {"image": [1, 256, 128, 3]}, {"vector": [1, 256]}, spread=spread)
