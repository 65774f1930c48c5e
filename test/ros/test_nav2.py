import re
import signal
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml
from geometry_msgs.msg import PoseStamped, TransformStamped, TwistStamped
from rclpy.action import ActionServer
from rclpy.node import Node
from rig import PATIENCE
from tf2_msgs.msg import TFMessage

from kbf_tracker.evaluation.walk import story
from kbf_tracker.pipeline.settings import NodeSettings
from kbf_tracker.ros.follow_arguments import planned_nodes
from kbf_tracker.ros.runtime.spinning import spinning
from kbf_tracker.ros.tools.child import running
from kbf_tracker.ros.tools.nav2_goal import GoalSettings, keeper_for

ROOT = Path(__file__).resolve().parents[2]
SERVER, TREE = ROOT / "config/nav2/following.yaml", ROOT / "config/nav2/follow.xml"


@pytest.fixture
def nav2(ros):
    pytest.importorskip("launch_ros", reason="launch_ros is not installed")
    from ament_index_python import get_packages_with_prefixes

    if "opennav_following" not in get_packages_with_prefixes():
        pytest.skip("Nav2's Following Server is not installed")


def test_the_server_is_started_with_the_shipped_parameters_and_then_the_users(tmp_path):
    (own := tmp_path / "own.yaml").touch()
    given = {"namespace": "one", "tf": "tf", "stamped": "true", "server_config": str(own)}
    _, server, manager = nodes = planned_nodes(given)
    values = {"use_sim_time": False, "enable_stamped_cmd_vel": True}
    assert server["parameters"] == [str(SERVER), str(own), values]
    assert ("/tf", "tf") in server["remappings"]
    assert manager["parameters"][0]["node_names"] == [server["name"]]
    assert {node["namespace"] for node in nodes} == {"one"}


@pytest.mark.parametrize(
    ("given", "tree"), [({"start_server": "false"}, None), ({"planner": "true"}, str(TREE))]
)
def test_beside_a_running_nav2_only_the_goal_is_kept(given, tree):
    (goal,) = planned_nodes(given)
    assert goal["parameters"][0].get("behavior_tree") == tree


@pytest.mark.parametrize(("name", "value"), [("server_config", "/no/such"), ("stamped", "often")])
def test_a_bad_argument_is_explained(name, value):
    with pytest.raises(ValueError, match=f"^{name}:={value} is refused"):
        planned_nodes({name: value})


def test_both_ways_stop_farther_off_than_the_robot_drives_blind():
    (server,) = (node["ros__parameters"] for node in yaml.safe_load(SERVER.read_text()).values())
    seconds = NodeSettings().coast_time + server["detection_timeout"]
    blind = server["controller"]["v_linear_max"] * seconds
    assert server["desired_distance"] + server["linear_tolerance"] > blind
    assert float(ElementTree.parse(TREE).find(".//TruncatePath").get("distance")) > blind


def test_the_planner_gets_no_goal_but_the_persons_pose_and_gets_it_again(ros):
    action = pytest.importorskip("nav2_msgs.action", reason="nav2_msgs is not installed")
    node, goals = Node("planner", namespace="planned"), []

    def fail(handle):
        goals.append(handle.request)
        handle.abort()
        return action.NavigateToPose.Result()

    with spinning(node) as spin:
        ActionServer(node, action.NavigateToPose, "navigate_to_pose", fail)
        keeper_for(node, GoalSettings(str(TREE)))
        assert not spin(1, lambda: goals)
        poses = node.create_publisher(PoseStamped, "kbf_tracker/followed_pose", 1)
        pose = PoseStamped()
        pose.header.frame_id, pose.header.stamp.sec, pose.pose.position.x = "odom", 7, 4.0
        node.create_timer(0.1, lambda: poses.publish(pose))
        assert spin(PATIENCE, lambda: len(goals) > 1)
    goal = goals[0].pose
    assert (goal.pose, goal.header.frame_id, goal.header.stamp.sec) == (pose.pose, "odom", 0)
    assert goals[0].behavior_tree == str(TREE)


def test_the_server_drives_stops_at_a_loss_and_drives_again(nav2):
    node, commands, place = Node("robot", namespace="one"), [], []
    transforms = node.create_publisher(TFMessage, "tf", 10)
    poses = node.create_publisher(PoseStamped, "kbf_tracker/followed_pose", 1)
    node.create_subscription(TwistStamped, "cmd_vel", lambda one: commands.append(one.twist), 10)

    def sense():
        base, person = TransformStamped(child_frame_id="base_link"), PoseStamped()
        base.header.frame_id, base.header.stamp = "odom", node.get_clock().now().to_msg()
        transforms.publish(TFMessage(transforms=[base]))
        if place:
            person.header, (person.pose.position.x, person.pose.position.y) = base.header, place
            poses.publish(person)

    def comes_to(speed, *where):
        place[:], commands[:] = where, []
        return spin(PATIENCE, lambda: commands and commands[-1].linear.x == pytest.approx(speed))

    node.create_timer(0.02, sense)
    launch = "ros2", "launch", "--noninteractive", "kbf_tracker", "follow.launch.py"
    arguments = "namespace:=one", "tf:=tf", "stamped:=true"
    with spinning(node) as spin, running(*launch, *arguments, stop=signal.SIGINT):
        assert comes_to(1.2, 5.0, 0.0)
        assert comes_to(0)
        assert comes_to(1.2, 5.0, 0.0)
        assert comes_to(0, 0.3, 0.7) and commands[-1].angular.z == 0


def test_the_server_drives_the_robot_of_the_demo(nav2, tmp_path):
    command = [sys.executable, "-m", "kbf_tracker.ros.tools.demo", "--follow", "--nav2"]
    printed = subprocess.check_output([*command, "--out", tmp_path / "a.mp4"], cwd=ROOT, text=True)
    nearest, farthest = map(float, re.search(r"walker: (\S+) to (\S+) m", printed).groups())
    last_seen, stood = map(float, re.search(r"at (\S+) s; .* after (\S+) s", printed).groups())
    assert "astray in 0" in printed and 2.2 < nearest < farthest < 3.5
    assert story.GONE - 1 < last_seen < story.GONE and stood < last_seen + 3
