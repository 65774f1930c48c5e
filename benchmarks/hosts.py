"""Two hosts on one machine: network namespaces that one link joins, with no other way out."""

import os
import subprocess
import tempfile
import uuid
from contextlib import ExitStack, contextmanager
from pathlib import Path

_DEVICE = "link0"
# Fast DDS would otherwise recognise one machine, and bypass the link through shared memory.
_AS_ANOTHER_MACHINE = """
[ ! -e /etc/machine-id ] || mount --bind "$0/machine-id" /etc/machine-id
mount --bind "$0/shm" /dev/shm
exec "$@"
"""
# The ingress hook sees each packet on the wire, before IP puts its fragments together.
_LOSS = """
flush ruleset
table netdev link {{
  chain arriving {{
    type filter hook ingress device {device} priority 0
    numgen random mod 1000 >= {kept_per_mille} drop
  }}
}}
"""


class Host:
    def __init__(self, name, folder):
        self.name, self._folder = name, folder
        (folder / "shm").mkdir()
        (folder / "machine-id").write_text(uuid.uuid4().hex + "\n")

    def command(self, *words):
        """The command line that runs these words on this host."""
        enter = "ip", "netns", "exec", self.name
        return [*enter, "sh", "-ec", _AS_ANOTHER_MACHINE, str(self._folder), *map(str, words)]

    def run(self, line, **options):
        subprocess.run(self.command(*line.split()), check=True, text=True, **options)

    def lose(self, share):
        """Drop this share of the arriving packets, at random."""
        rules = _LOSS.format(device=_DEVICE, kept_per_mille=round(1000 * (1 - share)))
        self.run("nft -f -", input=rules)

    def plug(self, is_in):
        self.run(f"ip link set {_DEVICE} {'up' if is_in else 'down'}")

    def bytes_sent(self):
        counter = f"/sys/class/net/{_DEVICE}/statistics/tx_bytes"
        return int(subprocess.check_output(self.command("cat", counter)))


@contextmanager
def two_hosts():
    """Two Hosts on a gigabit link with packets of 1500 bytes. Nothing of them is left after."""
    with ExitStack() as cleanup:
        hosts = []
        for letter in "ab":
            name = f"kbf{os.getpid()}{letter}"
            folder = cleanup.enter_context(tempfile.TemporaryDirectory(dir="/dev/shm"))
            subprocess.run(["ip", "netns", "add", name], check=True)
            cleanup.callback(subprocess.run, ["ip", "netns", "delete", name], check=True)
            hosts.append(Host(name, Path(folder)))
        hosts[0].run(f"ip link add {_DEVICE} type veth peer name {_DEVICE} netns {hosts[1].name}")
        for number, host in enumerate(hosts, 1):
            host.run("ip link set lo up")
            host.run(f"ip address add 192.0.2.{number}/24 dev {_DEVICE}")
            host.run(f"tc qdisc add dev {_DEVICE} root tbf rate 1gbit burst 128k latency 50ms")
            host.plug(True)
        yield hosts
