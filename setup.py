"""Compiles every module that imports cython. The metadata is in pyproject.toml."""

import os
import platform
import re
import shutil
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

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
LINKING = []
if os.environ.get("XCSPSOLVE_SANITIZE"):
    DIRECTIVES |= {"boundscheck": True, "nonecheck": True}
    LINKING = ["-fsanitize=address,undefined"]
    FLAGS = ["-O1", "-g1", "-fno-strict-aliasing", "-fno-wrapv", "-fno-sanitize-recover=all", *LINKING]


class Build(build_ext):
    def run(self):
        compiler = (os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc").split()[0]
        headers = Path(sysconfig.get_paths()["include"], "Python.h").exists()
        if not shutil.which(compiler) or not headers:
            missing = f"the C compiler {compiler}" if headers else "the Python headers"
            raise SystemExit(
                f"xcspsolve is compiled as it is installed, and cannot find {missing}.\n"
                "Debian, Ubuntu: apt install build-essential python3-dev\n"
                "Fedora: dnf install gcc python3-devel\n"
                "macOS: xcode-select --install"
            )
        super().run()


def extensions():
    for path in sorted(Path("xcspsolve").rglob("*.py")):
        if re.search(r"^import cython$", path.read_text(encoding="utf-8"), re.MULTILINE):
            yield Extension(
                ".".join(path.with_suffix("").parts), [str(path)], extra_compile_args=FLAGS, extra_link_args=LINKING
            )


if __name__ == "__main__":
    setup(
        ext_modules=cythonize(list(extensions()), build_dir="build/c", nthreads=JOBS, compiler_directives=DIRECTIVES),
        cmdclass={"build_ext": Build},
        options={"build_ext": {"parallel": JOBS}},
    )
