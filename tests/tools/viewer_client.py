"""A viewer without a picture, written from docs/protocol.md alone."""

import json
import socket
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from run_files import Floats, Indices

TICKET = "selvedge-server.json"
HELLO, ACKNOWLEDGEMENT, VERDICT, TOPOLOGY, FRAME, END = range(1, 7)
ADMITTED, WRONG_VERSION, WRONG_TOKEN, FULL = range(4)
FINISHED, FAILED, STOPPED = range(3)


def message(kind: int, body: bytes) -> bytes:
    return struct.pack("<II", kind, len(body)) + body


def hello(token: str, detail: int = 3, version: int = 1) -> bytes:
    return message(HELLO, struct.pack("<8sII32s", b"SELVEDGE", version, detail, token.encode()))


def read_ticket(directory: Path) -> Any:
    return json.loads((directory / TICKET).read_text(encoding="utf-8"))


class Body:
    def __init__(self, data: bytes) -> None:
        self.data, self.place = data, 0

    def take(self, layout: str) -> tuple[Any, ...]:
        values = struct.unpack_from("<" + layout, self.data, self.place)
        self.place += struct.calcsize("<" + layout)
        return values

    def array(self, kind: str, count: int) -> NDArray[Any]:
        values = np.frombuffer(self.data, "<" + kind, count, self.place)
        self.place += values.nbytes
        return values

    def mesh(self) -> tuple[int, Indices]:
        vertices, triangles = self.take("II")
        return vertices, self.array("u4", 3 * triangles).reshape(-1, 3).astype(np.int64)

    def channels(self, channels: int, count: int) -> Floats:
        columns = []
        for _ in range(channels):
            low, high = self.take("dd")
            columns.append(low + (high - low) / 65535 * self.array("u2", count))
        return np.stack(columns, axis=1)


class Topology:
    def __init__(self, data: bytes) -> None:
        body = Body(data)
        self.size = 8 + len(data)
        self.detail, ranks, self.total_vertices, self.duration, self.moves = body.take("IIQdI")
        count, self.obstacle_triangles = body.mesh()
        self.obstacles = body.channels(3, count)
        self.counts, triangles, inputs = [], [], []
        for _ in range(ranks):
            count, part = body.mesh()
            self.counts.append(count)
            triangles.append(part)
            inputs.append(body.array("u8", count))
        assert body.place == len(data)
        self.triangles = np.concatenate(triangles)
        self.input = np.concatenate(inputs).astype(np.int64)


class Frame:
    def __init__(self, data: bytes, topology: Topology) -> None:
        body = Body(data)
        self.size, self.topology = 8 + len(data), topology
        self.time, self.rate, self.newton, self.cg, self.contacts, solids = body.take("ddIIQI")
        self.solids = [body.take("I7d") for _ in range(solids)]
        still = topology.obstacles
        self.obstacles = body.channels(3, len(still)) if topology.moves else still
        values = np.concatenate([body.channels(5, count) for count in topology.counts])
        assert body.place == len(data)
        self.positions, self.strain, self.speed = values[:, :3], values[:, 3], values[:, 4]


def worst_error(received: Floats, exact: Floats) -> float:
    """As a multiple of the stated quantisation: 1/131070 of the extent along each axis."""
    return float((np.abs(received - exact) / (np.ptp(exact, axis=0) / 131070 + 1e-14)).max())


@dataclass
class Client:
    connection: socket.socket
    topology: Topology | None = None
    ending: int | None = None

    @classmethod
    def connect(cls, directory: Path) -> "Client":
        return cls(socket.create_connection(("127.0.0.1", read_ticket(directory)["port"]), 600))

    @classmethod
    def attach(cls, directory: Path, detail: int = 3) -> "Client":
        client = cls.connect(directory)
        assert client.greet(hello(read_ticket(directory)["token"], detail)) == ADMITTED
        return client

    def greet(self, greeting: bytes) -> int:
        self.connection.sendall(greeting)
        kind, data = self.receive()
        magic, version, verdict = Body(data).take("8sII")
        assert (kind, magic, version) == (VERDICT, b"SELVEDGE", 1)
        return int(verdict)

    def read(self, size: int) -> bytes:
        data = bytearray()
        while len(data) < size:
            if not (piece := self.connection.recv(size - len(data))):
                raise EOFError
            data += piece
        return bytes(data)

    def receive(self) -> tuple[int, bytes]:
        kind, length = struct.unpack("<II", self.read(8))
        return kind, self.read(length)

    def acknowledge(self, detail: int = 3) -> None:
        self.connection.sendall(message(ACKNOWLEDGEMENT, struct.pack("<I", detail)))

    def next_frame(self) -> Frame | None:
        """None at the job's end, which also closes the connection."""
        kind, data = self.receive()
        if kind == TOPOLOGY:
            self.topology = Topology(data)
            kind, data = self.receive()
        if kind == END:
            (self.ending,) = Body(data).take("I")
            self.connection.close()
            return None
        assert kind == FRAME and self.topology
        return Frame(data, self.topology)
