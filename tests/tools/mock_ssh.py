#!/usr/bin/python3
"""Stands in for ssh in tests. Every host is this machine, and calls itself login1.

Each call's words are added to the file that MOCK_SSH_LOG names, as a line of JSON.
"""

import json
import os
import select
import socket
import sys


def relay(port: int) -> None:
    with socket.create_connection(("127.0.0.1", port)) as job:
        other_end = {0: job.fileno(), job.fileno(): 1}
        while True:
            for source in select.select(list(other_end), [], [])[0]:
                if not (data := os.read(source, 65536)):
                    return
                while data:
                    data = data[os.write(other_end[source], data) :]


def main(words: list[str]) -> None:
    with open(os.environ["MOCK_SSH_LOG"], "a", encoding="utf-8") as log:
        print(json.dumps(words), file=log)
    if "-W" in words:
        relay(int(words[words.index("-W") + 1].rpartition(":")[2]))
    else:
        start_up = "printf 'Welcome {user}'; uname() { echo login1; }; "
        os.execlp("sh", "sh", "-c", start_up + words[-1])


if __name__ == "__main__":
    main(sys.argv[1:])
