"""The memory limits that Linux control groups put on this process."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_USUAL_MOUNTS = [("cgroup2", "/", "/sys/fs/cgroup"), ("cgroup", "/", "/sys/fs/cgroup/memory")]
_LIMIT_FILES = {"cgroup2": "memory.max", "cgroup": "memory.limit_in_bytes"}


def _lines(path: Path) -> list[str]:
    try:
        return path.read_text(errors="surrogateescape").splitlines()
    except OSError:
        return []


def _mounts(root: Path) -> Iterator[tuple[str, str, str]]:
    """The version of each hierarchy, the group at its top, and where it is mounted."""
    yield from _USUAL_MOUNTS
    for line in _lines(root / "proc/self/mountinfo"):
        if found := re.match(r"\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2(?= )|cgroup(?= .*\bmemory\b))", line):
            yield found[3], found[1], found[2]


def memory_limits(root: Path = Path("/")) -> Iterator[int]:
    """In bytes, of the process's own group and of each ancestor, in versions 1 and 2."""
    groups = dict.fromkeys(_LIMIT_FILES, "/")
    for line in _lines(root / "proc/self/cgroup"):
        _, controllers, name = line.split(":", 2)
        if not controllers or "memory" in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = name
    for version, top, mount in _mounts(root):
        group = PurePosixPath(groups[version])
        inside = group.relative_to(top) if group.is_relative_to(top) else PurePosixPath()
        for folder in (inside, *inside.parents):
            for line in _lines(root / mount.lstrip("/") / folder / _LIMIT_FILES[version]):
                with suppress(ValueError):
                    yield int(line)
