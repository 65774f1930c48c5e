"""What a process settles before it starts ROS: signals, transport, allocator and domain."""

import contextlib
import ctypes
import os
import random
import signal
import socket
from importlib import metadata
from pathlib import Path

from kbf_tracker.io.configuration.presets import config_file

_PROFILE_VARIABLES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")
_OTHER_TRANSPORT_VARIABLES = ("FASTDDS_BUILTIN_TRANSPORTS", "ROS_DISCOVERY_SERVER")
_PROFILES_IN_WORKING_FOLDER = ("DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml")
# glibc's variable: its number for mallopt, and a value that keeps a frame's memory mapped.
_ALLOCATOR = {"MALLOC_MMAP_THRESHOLD_": (-3, 32 << 20), "MALLOC_TRIM_THRESHOLD_": (-1, 256 << 20)}
# The ports of higher domains may collide with Linux's ephemeral ones.
_SAFE_DOMAINS = range(1, 102)

_signals_received: list[int] = []
_domain_claims: list[socket.socket] = []


class Stopped(Exception):  # noqa: N818
    """The process was asked to end."""


def catch_signals() -> None:
    """Only note SIGINT and SIGTERM, so that the frame in hand is finished first."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: _signals_received.append(number))


def stop_if_signalled() -> None:
    if _signals_received:
        raise Stopped


def tune_for_large_images() -> None:
    """Apply the shipped Fast DDS profile and allocator settings, where the user has set none."""
    profile = config_file("fastdds.xml")
    if profile.is_file() and not _user_chose_transport():
        os.environ[_profile_variable()] = str(profile)
    mallopt = getattr(ctypes.CDLL(None), "mallopt", None) if os.name == "posix" else None
    for variable, (option, value) in _ALLOCATOR.items():
        if mallopt and variable not in os.environ:
            mallopt(option, value)


def isolate() -> None:
    """Keep this process and its children on this machine, in a domain of their own."""
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    for variable in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"):
        os.environ.pop(variable, None)
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    os.environ["ROS_DOMAIN_ID"] = str(_claim_domain())


def _claim_domain() -> int:
    """The claim is an abstract socket name, which the kernel frees when the process ends."""
    claim = socket.socket(socket.AF_UNIX)
    _domain_claims.append(claim)
    others = [domain for domain in _SAFE_DOMAINS if str(domain) != os.environ.get("ROS_DOMAIN_ID")]
    for domain in random.sample(others, len(others)):
        with contextlib.suppress(OSError):
            claim.bind(f"\0kbf_tracker/domain/{domain}")
            return domain
    raise ValueError("every ROS domain is taken by a demo or a test: wait for one to end")


def _profile_variable() -> str:
    """Kilted, whose rclpy is release 9, renamed the variable and warns of the old name."""
    old_name, new_name = _PROFILE_VARIABLES
    with contextlib.suppress(metadata.PackageNotFoundError):
        if int(metadata.version("rclpy").partition(".")[0]) >= 9:
            return new_name
    return old_name


def _user_chose_transport() -> bool:
    # The profile's UDP transport would undo ROS_LOCALHOST_ONLY.
    return (
        any(map(os.environ.get, _PROFILE_VARIABLES + _OTHER_TRANSPORT_VARIABLES))
        or any(Path(name).is_file() for name in _PROFILES_IN_WORKING_FOLDER)
        or os.environ.get("ROS_LOCALHOST_ONLY") == "1"
    )
