import os
import shutil
import subprocess
from pathlib import Path

import pytest

from kbf_tracker.ros.runtime import process

ROOT = Path(__file__).resolve().parents[3]


@pytest.mark.parametrize(
    ("rclpy", "variable"),
    [("3.3.16", "FASTRTPS_DEFAULT_PROFILES_FILE"), ("10.0.1", "FASTDDS_DEFAULT_PROFILES_FILE")],
)
def test_the_profile_is_applied_under_the_name_that_fast_dds_reads(monkeypatch, rclpy, variable):
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(process.metadata, "version", lambda _: rclpy)
    process.tune_for_large_images()
    assert os.environ[variable] == str(ROOT / "config/fastdds.xml")


@pytest.mark.parametrize(
    "chosen", [{"FASTRTPS_DEFAULT_PROFILES_FILE": "own.xml"}, {"ROS_LOCALHOST_ONLY": "1"}]
)
def test_the_users_transport_is_left_alone(monkeypatch, chosen):
    monkeypatch.setattr(os, "environ", dict(chosen))
    process.tune_for_large_images()
    assert os.environ == chosen


def test_isolated_processes_get_different_domains_on_this_machine(monkeypatch):
    monkeypatch.setattr(os, "environ", {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"})
    domains = set()
    for _ in range(5):
        process.isolate()
        domains.add(os.environ["ROS_DOMAIN_ID"])
    assert len(domains) == 5 and os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"


@pytest.mark.parametrize(
    ("setting", "advice"),
    [({"CXX": "no-such-compiler"}, "needs a C++ compiler"), ({"PYTHON": "no-such"}, "not found")],
)
def test_a_machine_that_lacks_a_tool_gets_one_line(tmp_path, setting, advice):
    environment = {"PATH": os.environ["PATH"], "KBF_ENV": str(tmp_path)} | setting
    command = [shutil.which("bash"), ROOT / "scripts/env", "true"]
    run = subprocess.run(command, env=environment, capture_output=True, text=True)
    (line,) = run.stderr.splitlines()
    assert run.returncode == 1 and advice in line
