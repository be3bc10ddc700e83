"""The job's side of the viewer protocol."""

import contextlib
import random
import socket
import stat
import struct
from collections import Counter

import numpy as np
import pytest
import viewer_client as protocol
from harness import assert_one_message, small_scene
from run_files import RunFiles
from sandbox import wait_for
from serving import endless_scene, serving, stop
from viewer_client import TICKET, Client, hello, read_ticket, worst_error

TETRAHEDRON = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n"


def canonical(triangles):
    return sorted(map(tuple, triangles))


def largest_strains(rest, positions, triangles):
    """Per vertex, by singular values, for a sheet in the plane y = 0 with equal triangles."""
    before, after = (x[triangles[:, 1:]] - x[triangles[:, :1]] for x in (rest[:, ::2], positions))
    strains = np.linalg.svd(np.linalg.solve(before, after), compute_uv=False)[:, 0] - 1
    return np.bincount(triangles.ravel(), np.repeat(strains, 3)) / np.bincount(triangles.ravel())


@pytest.mark.sanitize
def test_frames_equal_those_on_disk_whole_and_thinned(selvedge, tmp_path):
    (tmp_path / "rock.obj").write_text(TETRAHEDRON)
    motion = {"keys": [{"time": 0}, {"time": 100, "translate": [100, 0, 0]}]}
    obstacles = [
        {"mesh": "rock.obj", "translate": [0, -9, 0], "motion": motion},
        {"sphere": {"center": [0, -5, 0], "radius": 0.5}, "motion": motion},
    ]
    scene = endless_scene(56, fps=100, duration=99, obstacles=obstacles)
    run = RunFiles(tmp_path / "out")
    with serving(
        selvedge, {**scene, "output": {"precision": "double"}}, run.directory, ranks=3
    ) as job:
        client, frames = Client.attach(run.directory), []
        for next_detail in (3, 0, 0, 3):
            frames.append(client.next_frame())
            client.acknowledge(next_detail)
        stop(job)
    assert [frame.topology.detail for frame in frames] == [3, 3, 0, 0]
    assert frames[0].topology is frames[1].topology, "the topology goes once"
    for frame in frames:
        number, shown = round(frame.time * 100), frame.topology.input
        exact = run.positions(number)
        assert worst_error(frame.positions, exact[shown]) <= 1
        assert worst_error(frame.obstacles, run.obstacle_positions(number)) <= 1
        np.testing.assert_allclose(frame.solids, [(1, frame.time, -5, 0, 0, 0, 0, 0.5)])
        speeds = np.linalg.norm(exact - run.positions(number - 1), axis=1)[shown] * 100
        np.testing.assert_allclose(frame.speed, speeds, atol=speeds.max() / 1e5)
        strains = largest_strains(run.positions(0), exact, run.triangles())[shown]
        np.testing.assert_allclose(frame.strain, strains, atol=1e-7 + np.ptp(strains) / 1e5)
        assert frame.cg == run.steps()["cg_iterations"][number - 1]
    whole, thinned = frames[0].topology, frames[-1].topology
    assert canonical(whole.input[whole.triangles]) == canonical(run.triangles())
    assert 600 < len(thinned.input) <= 2500 and len(thinned.counts) == 3
    # Still one disc, with no crack where the ranks meet.
    edges = Counter(frozenset(t[[k, k - 1]]) for t in thinned.triangles for k in range(3))
    assert len(thinned.input) - len(edges) + len(thinned.triangles) == 1


def is_dropped(client):
    with contextlib.suppress(ConnectionError):
        return client.connection.recv(1) == b""
    return True


def pester(directory):
    """Returns connections that are left hanging."""
    token, noise = read_ticket(directory)["token"], random.Random(1)
    idle = [Client.connect(directory) for _ in range(100)]
    stalled, killed = Client.attach(directory), Client.attach(directory, detail=0)
    killed.read(20)
    killed.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    killed.connection.close()
    almost = token[:-1] + ("1" if token[-1] == "0" else "0")
    for greeting, verdict in (
        (hello(almost), protocol.WRONG_TOKEN),
        (hello(token, version=2), protocol.WRONG_VERSION),
    ):
        stranger = Client.connect(directory)
        assert stranger.greet(greeting) == verdict and is_dropped(stranger)
    for garbage in (
        noise.randbytes(5000),
        b"GET / HTTP/1.1\r\n\r\n",
        struct.pack("<II", protocol.HELLO, 2**32 - 1),
        protocol.message(protocol.ACKNOWLEDGEMENT, bytes(4)),
        hello(token, detail=5),
    ):
        stranger = Client.connect(directory)
        stranger.connection.sendall(garbage)
        assert is_dropped(stranger)
    return [*idle, stalled]


@pytest.mark.sanitize
def test_no_connection_changes_the_result(selvedge, tmp_path):
    scene = endless_scene(contact={}, fps=10, output={"precision": "double"})
    scene["obstacles"] = [{"sphere": {"center": [0, -0.3, 0], "radius": 0.28}}]
    served = RunFiles(tmp_path / "out")
    with serving(selvedge, scene, served.directory, ranks=2) as job:
        hanging = pester(served.directory)
        watcher = Client.attach(served.directory)
        first = watcher.next_frame().time
        wait_for(lambda: served.time() > first + 0.2)
        latest = served.time()
        watcher.acknowledge()
        assert watcher.next_frame().time >= latest, "a slow viewer gets the newest frame"
        stop(job)
    assert len(hanging) == 101
    count = len(served.frame_paths())
    alone = selvedge.run({**scene, "duration": (count - 1) / 10}, ranks=2)
    for frame in range(count):
        assert served.frame_path(frame).read_bytes() == alone.frame_path(frame).read_bytes()
    assert alone.steps()["contacts"].max() > 0


def test_the_token_is_private_and_viewers_learn_of_the_end(selvedge, tmp_path):
    directory = tmp_path / "out"
    slurm = {"SLURM_SUBMIT_HOST": "login1"}
    with serving(selvedge, endless_scene(), directory, env=slurm, umask=0) as job:
        assert stat.S_IMODE((directory / TICKET).stat().st_mode) == 0o600
        ticket = read_ticket(directory)
        clients = [Client.attach(directory) for _ in range(16)]
        assert Client.connect(directory).greet(hello(ticket["token"])) == protocol.FULL
        for client in clients[1:]:
            client.connection.close()
        first = clients[0].next_frame()
        wait_for(lambda: RunFiles(directory).time() > first.time)
        log = stop(job)
        assert clients[0].next_frame().time == pytest.approx(RunFiles(directory).summary()["time"])
        assert clients[0].next_frame() is None and clients[0].ending == protocol.STOPPED
    assert ticket["address"] == "127.0.0.1" and not (directory / TICKET).exists()
    assert ticket["token"] not in log and f"@{ticket['host']}\n" in log
    assert f"@login1 {directory}\n" in log and f"-L {ticket['port']}:127.0.0.1:" in log


def test_a_bad_or_taken_address_is_refused_before_any_work(selvedge):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for address, phrase, ranks in (
            (taken.getsockname()[1], "Address already in use", 2),
            ("70000", "is not an address", 1),
        ):
            run = selvedge.attempt(small_scene(), "--serve", address, ranks=ranks)
            assert_one_message(run.result, 2, phrase)
            assert not run.directory.exists()
