"""Compiles every module that imports cython. The metadata is in pyproject.toml."""

import gc
import os
import platform
import re
import shutil
import sys
import sysconfig
import time
from pathlib import Path

from Cython.Build import cythonize
from Cython.Compiler import Errors
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

JOBS = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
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
    FLAGS = [
        "-O1",
        "-g1",
        "-DXCSPSOLVE_CHECKING",
        "-fno-strict-aliasing",
        "-fno-wrapv",
        "-fno-sanitize-recover=all",
        *LINKING,
    ]


def say(text):
    print(text, file=sys.stderr, flush=True)


def require_compiler():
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


class Build(build_ext):
    """Compiles on every core, and reports each tenth of the way."""

    def run(self):
        require_compiler()
        # pip's builds drop any `parallel` that is given to setup().
        self.parallel = self.parallel or JOBS
        self.finished = []
        # With the longest first, no core is left alone with one of them at the end.
        self.extensions.sort(key=lambda extension: -os.path.getsize(extension.sources[0]))
        super().run()

    def build_extension(self, extension):
        start = time.time()
        super().build_extension(extension)
        self.finished.append(extension)
        done, total = len(self.finished), len(self.extensions)
        compiled = os.path.getmtime(self.get_ext_fullpath(extension.name)) >= start
        if compiled and 10 * done // total > 10 * (done - 1) // total:
            say(f"Compiled {done} of {total} modules, on {self.parallel} cores")


def extensions():
    for path in sorted(Path("xcspsolve").rglob("*.py")):
        if re.search(r"^import cython$", path.read_text(encoding="utf-8"), re.MULTILINE):
            yield Extension(
                ".".join(path.with_suffix("").parts), [str(path)], extra_compile_args=FLAGS, extra_link_args=LINKING
            )


def translated():
    # The Makefile sets this while pip installs, and compiles afterwards: pip would hide the progress.
    if os.environ.get("XCSPSOLVE_COMPILE_LATER"):
        return []
    # Cython would otherwise warn of every function that legacy_implicit_noexcept applies to.
    Errors.LEVEL = 3
    # Translating makes millions of objects, and collecting them often would take a quarter of its time.
    gc.set_threshold(1_000_000)
    return cythonize(list(extensions()), build_dir="build/c", nthreads=JOBS, compiler_directives=DIRECTIVES, quiet=True)


if __name__ == "__main__":
    setup(ext_modules=translated(), cmdclass={"build_ext": Build})
