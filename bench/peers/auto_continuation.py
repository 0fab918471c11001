"""Continuation of workload B by AUTO-07p: a compiled Fortran model with its exact Jacobian."""

import os
import resource
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import sympy

from bench.timing import REPEATS, timed
from bench.workloads import B, Floats

# Where Debian's package auto-07p puts it, unless AUTO's own variable says otherwise.
_OBJECTS = sorted(Path(os.environ.get("AUTO_DIR", "/usr/lib/auto-07p")).glob("lib/*.o"))
_CONSTANTS = {"NDIM": 3, "NPAR": 11, "IPS": 1, "ICP": [1], "ILP": 1, "ISP": 2, "JAC": 1, "IID": 0}
_STEPS = {"NMX": 5000, "NPR": 0, "DS": 1e-3, "DSMIN": 1e-8, "DSMAX": 0.1}
_TOLERANCES = {"EPSL": 1e-8, "EPSU": 1e-8, "EPSS": 1e-6}
_FIRST_FEED = 0.005
TYPE, LABEL, _FEED = 2, 3, 4  # columns of fort.7
HOPF = 3


def is_installed() -> bool:
    return bool(_OBJECTS and shutil.which("gfortran"))


class Auto:
    """Compiles the model in `folder`, and drives the executable without AUTO's Python layer."""

    def __init__(self, folder: Path, rates: Callable[..., Any] = B.rates) -> None:
        self.folder = folder
        (folder / "model.f90").write_text(_fortran(rates))
        command = ["gfortran", "-O2", "-fopenmp", "model.f90", *map(str, _OBJECTS), "-o", "model"]
        subprocess.run(command, cwd=folder, check=True)

    def hopf_points(self, dilution: float) -> tuple[float, list[float]]:
        """Seconds for the diagram over Sin, and the Sin of its Hopf points."""
        seconds, rows = best_run(lambda: self._from_washout(dilution))
        return seconds, sorted(rows[rows[:, TYPE] == HOPF, _FEED].tolist())

    def hopf_curve(self, dilution: float) -> tuple[float, Floats]:
        """Seconds for the curve through the first Hopf point, and its rows of (Sin, D)."""
        rows = self._from_washout(dilution)
        start = min(rows[rows[:, TYPE] == HOPF], key=lambda row: row[_FEED])
        (self.folder / "fort.8").rename(self.folder / "s.start")
        restart = {"s": "start", "IRS": int(start[LABEL]), "ISW": 2, "ICP": [1, 2]}
        edges = {1: B.largest_feed, 2: [B.axes(2)["D"][0].item(), B.largest_dilution]}
        seconds, rows = best_run(
            lambda: np.vstack([self.run(**restart, DS=ds, UZSTOP=edges) for ds in (0.01, -0.01)])
        )
        return seconds, rows[:, [_FEED, -1]]

    def _from_washout(self, dilution: float) -> Floats:
        # Unless it stops at negative states, a branch wanders for NMX steps.
        return self.run(
            U={1: _FIRST_FEED},
            PAR={1: _FIRST_FEED, 2: dilution},
            RL0=0,
            RL1=B.largest_feed,
            UZSTOP={3: [-0.01, -0.1]},
            MXBF=6,
        )

    def run(self, **changes: Any) -> Floats:
        constants = _CONSTANTS | _STEPS | _TOLERANCES | changes
        subprocess.run(
            self.folder / "model",
            cwd=self.folder,
            input="".join(f"{name}={value!r}\n" for name, value in constants.items()),
            text=True,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            check=True,
        )
        rows = map(str.split, (self.folder / "fort.7").read_text().splitlines())
        return np.array([row for row in rows if row[0] != "0"], float)


def best_run(work: Callable[[], Floats]) -> tuple[float, Floats]:
    """Only the executable's CPU time counts, and not the reading of its output."""

    def clock() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    return min((timed(work, clock) for _ in range(REPEATS)), key=lambda run: run[0])


def _fortran(model: Callable[..., Any]) -> str:
    states, parameters = sympy.symbols("S x1 x2"), sympy.symbols("feed D")
    rates = model(states, *parameters)

    def assign(target: str, value: Any) -> str:
        return str(sympy.fcode(sympy.N(value), target, source_format="free", standard=95))

    def derivatives(array: str, symbols: Any) -> list[str]:
        return [
            assign(f"{array}({row},{column})", rate.diff(symbol))
            for row, rate in enumerate(rates, 1)
            for column, symbol in enumerate(symbols, 1)
        ]

    return "\n".join(
        [
            "subroutine func(n,u,icp,par,ijac,f,dfdu,dfdp)",
            "implicit double precision (a-h,o-z)",
            "dimension u(n),icp(*),par(*),f(n),dfdu(n,n),dfdp(n,*)",
            "feed=par(1); D=par(2); S=u(1); x1=u(2); x2=u(3)",
            *(assign(f"f({row})", rate) for row, rate in enumerate(rates, 1)),
            "if (ijac==0) return",
            *derivatives("dfdu", states),
            "if (ijac==1) return",
            *derivatives("dfdp", parameters),
            "end",
            "subroutine pvls(n,u,par)",
            "double precision u(n),par(*)",
            "par(3)=minval(u(1:3))",
            "end",
            *(f"subroutine {name}\nend\n" for name in ("stpnt", "bcnd", "icnd", "fopt")),
        ]
    )
