"""Folders include one another only as the first section of docs/architecture.md allows."""

import re

from harness import ROOT

INCLUDE = re.compile(r'^#\s*include "([^"]+)"', re.MULTILINE)
SUFFIXES = {".c", ".h", ".cl", ".in"}


def allowed_uses():
    """Per folder, by its last name: the folders that it may include."""
    section = (ROOT / "docs/architecture.md").read_text().split("\n## ")[1]
    cells = re.findall(r"^\| (`.*?) \|", section, re.MULTILINE)
    allowed, below = {}, set()
    for cell in reversed(cells):
        row = set(re.findall(r"(\w+)`", cell))
        allowed |= {folder: below | {folder} for folder in row}
        below |= row
    for user, used in re.findall(r"`(\w+)` may use `(\w+)`", section):
        allowed[user].add(used)
    for user, used in re.findall(r"`(\w+)` is [^.]* on top of `src/(\w+)`", section):
        allowed[user] = allowed[used] | {user}
    return allowed


def test_includes_go_one_way():
    allowed = allowed_uses()
    folders = {path.name: path for path in [*ROOT.glob("src/*/"), ROOT / "partition", ROOT / "viz"]}
    assert set(allowed) == set(folders)
    wrong = [
        f"{path.relative_to(ROOT)} includes {header}"
        for name, folder in folders.items()
        for path in sorted(folder.rglob("*"))
        if path.suffix in SUFFIXES
        for header in INCLUDE.findall(path.read_text())
        if "/" in header and header.split("/")[0] not in allowed[name] | {"selvedge"}
    ]
    assert wrong == []
