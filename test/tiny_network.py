"""A real ONNX network with NanoTrack v3's inputs and outputs, which finds things by colour.

The backbone pools 16 x 16 pixels. The head scores each place by how near its colour is to that of
the template's middle, and always gives a box of the size that a square target has in a template.
"""

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper

from kbf_tracker.core.networks.files import BACKBONE, HEAD

CHANNELS = 96


def write_network(folder):
    folder.mkdir(parents=True, exist_ok=True)
    onnx.save(backbone(), folder / BACKBONE)
    onnx.save(head(), folder / HEAD)
    return folder


def backbone():
    kernels = np.zeros((CHANNELS, 3, 16, 16))
    kernels[range(3), range(3)] = 1 / 256
    pooling = node("Conv", "input kernels", "output", strides=[16, 16], pads=[0, 0, 1, 1])
    inputs, outputs = {"input": [1, 3, 255, 255]}, {"output": [1, CHANNELS, 16, 16]}
    return model([pooling], inputs, outputs, kernels=kernels)


def head():
    nodes = [
        node("Slice", "input1 starts ends axes", "middle"),
        node("GlobalAveragePool", "middle", "colour"),
        node("AveragePool", "input2", "places", kernel_shape=[2, 2]),
        node("AveragePool", "places", "around", kernel_shape=[3, 3], pads=[1, 1, 1, 1]),
        node("Sub", "around colour", "difference"),
        node("Abs", "difference", "distance"),
        node("Conv", "distance slopes levels", "output1"),
        node("Conv", "distance flat reaches", "output2"),
    ]
    slopes = np.zeros((2, CHANNELS, 1, 1))
    slopes[1] = -0.1
    return model(
        nodes,
        {"input1": [1, CHANNELS, 8, 8], "input2": [1, CHANNELS, 16, 16]},
        {"output1": [1, 2, 15, 15], "output2": [1, 4, 15, 15]},
        starts=np.array([2, 2]),
        ends=np.array([6, 6]),
        axes=np.array([2, 3]),
        slopes=slopes,
        levels=np.array([0, 13.0]),
        flat=np.zeros((4, CHANNELS, 1, 1)),
        reaches=np.full(4, 127 / 4),
    )


def node(kind, inputs, output, **attributes):
    return helper.make_node(kind, inputs.split(), [output], **attributes)


def model(nodes, inputs, outputs, **constants):
    def declared(shapes):
        return [helper.make_tensor_value_info(n, TensorProto.FLOAT, s) for n, s in shapes.items()]

    tensors = [
        numpy_helper.from_array(value.astype(np.float32 if value.dtype == float else int), name)
        for name, value in constants.items()
    ]
    graph = helper.make_graph(nodes, "tiny", declared(inputs), declared(outputs), tensors)
    # The newest that Humble's ONNX Runtime reads.
    return helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 14)])
