"""Compiles every module that imports cython. The metadata is in pyproject.toml."""

import os
import platform
import re
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

JOBS = os.cpu_count() or 1
DIRECTIVES = {
    "language_level": 3,
    "infer_types": True,
    "cdivision": True,
    "boundscheck": False,
    "wraparound": False,
    "binding": False,
    "auto_pickle": False,
    # C functions cannot raise unless they say so: the search loop then makes no error checks.
    "legacy_implicit_noexcept": True,
}
FLAGS = ["-O2", "-g0", "-ftree-vectorize", "-fno-strict-aliasing", "-fwrapv"]
if platform.machine() in ("x86_64", "AMD64"):
    FLAGS += ["-mpopcnt", "-msse4.2"]


def extensions():
    for path in sorted(Path("xcspsolve").rglob("*.py")):
        if re.search(r"^import cython$", path.read_text(encoding="utf-8"), re.MULTILINE):
            yield Extension(".".join(path.with_suffix("").parts), [str(path)], extra_compile_args=FLAGS)


if __name__ == "__main__":
    setup(
        ext_modules=cythonize(list(extensions()), build_dir="build/c", nthreads=JOBS, compiler_directives=DIRECTIVES),
        options={"build_ext": {"parallel": JOBS}},
    )
