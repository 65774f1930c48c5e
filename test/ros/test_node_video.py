import signal
import sys
from array import array

from sensor_msgs.msg import CompressedImage, Image
from videos import number_in, packets

from kbf_tracker.io.images.encodings import decode_image

# The node, whose callbacks stand still from SIGUSR1 to SIGUSR2, as during a slow frame.
# SIGSTOP would also stop the threads of Fast DDS. If one of them is using the shared-memory port
# just then, the publisher takes that port for dead, and what it sends meanwhile is lost.
HOLDABLE_NODE = """
import runpy, signal

def hold(*_):
    print("held", flush=True)
    signal.sigwait([signal.SIGUSR2])

signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR2])
signal.signal(signal.SIGUSR1, hold)
runpy.run_module("kbf_tracker.ros", run_name="__main__")
"""


def test_h264_stays_whole_while_the_node_drops_frames(start):
    first, *missed, last = [
        CompressedImage(format="h264", data=array("B", data)) for _, data in packets(30)
    ]
    command = sys.executable, "-c", HOLDABLE_NODE
    with start(arguments=["-r", "image:=camera/compressed"], command=command) as rig:
        overlays = rig.listen(Image, "~/overlay")
        rig.connect(CompressedImage, "camera/compressed", qos=100)
        rig.step(first)
        assert number_in(decode_image(rig.latest(overlays))) == 0
        rig.process.send_signal(signal.SIGUSR1)
        rig.wait_for_log("held")
        for message in [*missed, last]:
            message.header = rig.header()
            rig.camera.publish(message)
        rig.process.send_signal(signal.SIGUSR2)
        assert number_in(decode_image(rig.latest(overlays))) == 29
        _, values = rig.diagnostics()["camera"]
        assert int(values["dropped_frames"]) > 0 and values["bad_frames"] == "0"
