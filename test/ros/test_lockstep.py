import pytest
from builtin_interfaces.msg import Time
from geometry_msgs.msg import PointStamped
from rclpy.node import Node
from std_msgs.msg import Header

from kbf_tracker.ros.runtime.spinning import spinning
from kbf_tracker.ros.tools import lockstep

STAMP = Time(sec=7)


@pytest.fixture
def link(ros, monkeypatch):
    """A publisher, and a lockstep that listens to it."""
    monkeypatch.setattr(lockstep, "_RESEND_SECONDS", 0.05)
    node = Node("lockstep")
    with spinning(node) as spin:
        publisher = node.create_publisher(PointStamped, "~/answer", 10)
        yield publisher, lockstep.Lockstep(node, spin, {"~/answer": PointStamped}, [])


def test_a_lost_question_is_asked_again_until_it_is_answered(link):
    publisher, steps = link
    stamps = [Time(sec=5), Time(sec=6)]

    def resend():
        publisher.publish(PointStamped(header=Header(stamp=stamps.pop() if stamps else STAMP)))

    (answer,) = steps.answers(STAMP, resend)
    assert answer.header.stamp == STAMP and not stamps


def test_lasting_silence_is_an_error_that_names_the_topic(link, monkeypatch):
    monkeypatch.setattr(lockstep, "_PATIENCE_SECONDS", 0)
    with pytest.raises(ValueError, match="answers on ~/answer"):
        link[1].answers(STAMP, lambda: None)
