"""A solver for PyCSP3 models, used where its own `Ace()` is: `XcspSolve().solve(compile())`."""

import os
import sys
import warnings
from typing import Any

from xcspsolve.errors import missing_extra
from xcspsolve.solver.declarations import OPTIONS

try:
    from pycsp3.solvers.solver import SolverProcess
except ModuleNotFoundError:
    raise ImportError(str(missing_extra("xcspsolve.pycsp3", "pycsp3", "pycsp3"))) from None

# PyCSP3's general options, and its names for their values where ours differ.
_OPTIONS = {
    "limit_time": "timeout",
    "limit_sols": "solutions",
    "varh": "var",
    "valh": "val",
    "restarts_type": "restarts",
    "seed": "seed",
}
_VALUES = {"input": "lex", "rand": "random", "med": "median"}


class XcspSolve(SolverProcess):
    """`setting("--ac ac3rm")` adds flags of our own."""

    def __init__(self) -> None:
        # PyCSP3 splits a command at its blanks, so the interpreter goes by its bare name, and its folder on the PATH.
        self._program = f"{os.path.basename(sys.executable)} -P -m xcspsolve"
        super().__init__(name="xcspsolve", command=f"{self._program} solve --format competition", cp=None)

    def switch_to_extraction(self) -> None:
        self.command = f"{self._program} core --format competition"

    def parse_general_options(self, string_options: str, dict_options: Any, dict_simplified_options: Any) -> str:
        flags = []
        for name, value in dict_simplified_options.items():
            if name == "nolimit":
                flags.append("--solutions all")
            elif name in _OPTIONS:
                # PyCSP3 would hide what the command says of a bad value.
                option = OPTIONS[_OPTIONS[name]]
                flags.append(f"{option.flag} {option.parse(_VALUES.get(value, value))}")
            elif name not in ("verbose", "args"):
                warnings.warn(f"xcspsolve has no option like {name}, which is ignored", stacklevel=2)
        return " ".join(flags)

    def solve(self, *arguments: Any, **keywords: Any) -> Any:
        path, command = os.environ.get("PATH", os.defpath), self.command
        self.last_solution = self.n_solutions = self.bound = self.core = None
        os.environ["PATH"] = os.path.dirname(sys.executable) + os.pathsep + path
        try:
            return super().solve(*arguments, **keywords)
        finally:
            os.environ["PATH"], self.command = path, command
