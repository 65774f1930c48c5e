"""Answers lookups with tf2 itself, in the Python that has it. JSON in, JSON out."""

import json
import sys

import rospy
import tf2_py
from geometry_msgs.msg import TransformStamped


def answers(links, questions):
    buffer = tf2_py.BufferCore()
    for parent, child, stamp, translation, quaternion, is_static in links:
        message = TransformStamped(child_frame_id=child)
        message.header.frame_id, message.header.stamp = parent, rospy.Time(0, stamp)
        shift, turn = message.transform.translation, message.transform.rotation
        shift.x, shift.y, shift.z = translation
        turn.x, turn.y, turn.z, turn.w = quaternion
        (buffer.set_transform_static if is_static else buffer.set_transform)(message, "test")
    for target, source, stamp in questions:
        try:
            found = buffer.lookup_transform_core(target, source, rospy.Time(0, stamp)).transform
        except tf2_py.TransformException:
            yield None
        else:
            shift, turn = found.translation, found.rotation
            yield [shift.x, shift.y, shift.z], [turn.x, turn.y, turn.z, turn.w]


json.dump([list(answers(*case)) for case in json.load(sys.stdin)], sys.stdout)
