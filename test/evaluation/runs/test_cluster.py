"""A real scheduler and worker processes, on loopback."""

import json
import os
import socket
import time
from pathlib import Path

import pytest
from recordings import write_folder

from kbf_tracker.cli import main
from kbf_tracker.evaluation.runs import Contender, Run
from kbf_tracker.evaluation.sequences import Sequence

distributed = pytest.importorskip("distributed")
cluster_module = pytest.importorskip("kbf_tracker.evaluation.runs.cluster")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path_factory.mktemp("dask"),
    ) as cluster:
        yield cluster


def without_times(path):
    def drop(pairs):
        return {name: value for name, value in pairs if not name.startswith("ms_")}

    return json.loads(Path(path).read_text(), object_pairs_hook=drop)


def test_the_results_are_those_of_a_local_run_though_a_worker_dies(cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "abc":
        write_folder(tmp_path / "data" / name)
    (tmp_path / "data/c/groundtruth_rect.txt").write_text("broken")
    words = ["eval", "data", "--seeds", "2", "--out"]
    assert main([*words, "local.json"]) == 1

    def die_in_the_first_run():
        from kbf_tracker.evaluation.runs import cluster

        perform = cluster.perform

        def dying(run, on_progress):
            try:
                (tmp_path / "died").touch(exist_ok=False)
            except FileExistsError:
                return perform(run, on_progress)
            os._exit(1)

        cluster.perform = dying

    with distributed.Client(cluster, set_as_default=False) as client:
        client.run(die_in_the_first_run)
    assert main([*words, "far.json", "--cluster", cluster.scheduler_address]) == 1
    assert (tmp_path / "died").exists()
    assert without_times("far.json") == without_times("local.json")


def test_workers_report_progress_and_stop_when_the_command_ends(cluster, tmp_path):
    folder = write_folder(tmp_path / "long", 1)
    for number in range(2, 5001):
        os.link(folder / "img/1.png", folder / f"img/{number}.png")
    (folder / "groundtruth_rect.txt").write_text("11,21,24,20\n" * 5000)
    workers = cluster_module.ClusterWorkers(cluster.scheduler_address, runs=1)
    workers.submit(Run(Sequence("long", folder), Contender("kbf", {}), 0), 0)
    wait_until(lambda: workers.progress[0] > 0)
    workers.close()
    with distributed.Client(cluster, set_as_default=False) as client:
        wait_until(
            lambda: (
                not any(client.run(lambda dask_worker: len(dask_worker.active_threads)).values())
            )
        )
        (events,) = (own for name, own in client.get_events().items() if name == workers._channel)
    assert max(share for _, (_, share) in events) < 0.8


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_an_address_without_a_scheduler_is_named(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(cluster_module, "_CONNECTING_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        assert main(["eval", str(write_folder(tmp_path)), "--cluster", address]) == 1
    assert f"no Dask scheduler answers at '{address}'" in capsys.readouterr().err
