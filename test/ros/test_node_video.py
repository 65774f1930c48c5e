import signal
from array import array

from sensor_msgs.msg import CompressedImage, Image
from videos import number_in, packets

from kbf_tracker.io.encodings import decode_image


def test_h264_stays_whole_while_the_node_drops_frames(start):
    first, *missed, last = [
        CompressedImage(format="h264", data=array("B", data)) for _, data in packets(30)
    ]
    # With `auto`, the node may still be best effort when it is frozen, and then may lose packets.
    with start({"reliability": "reliable"}, ["-r", "image:=camera/compressed"]) as rig:
        overlays = rig.listen(Image, "~/overlay")
        rig.connect(CompressedImage, "camera/compressed", qos=100)
        rig.step(first)
        assert number_in(decode_image(rig.latest(overlays))) == 0
        rig.process.send_signal(signal.SIGSTOP)
        for message in [*missed, last]:
            message.header = rig.header()
            rig.camera.publish(message)
        rig.process.send_signal(signal.SIGCONT)
        assert number_in(decode_image(rig.latest(overlays))) == 29
        _, values = rig.diagnostics()["camera"]
        assert int(values["dropped_frames"]) > 0 and values["bad_frames"] == "0"
