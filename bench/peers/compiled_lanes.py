"""Builds and calls `compiled_lanes.cpp`, with the machine's C++ compiler."""

import ctypes
import os
import platform
import shlex
import subprocess
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bench.workloads import ATOL, RTOL, Floats

_FLAGS = "-std=c++17 -O3 -march=native -fno-math-errno -fno-trapping-math -shared -fPIC"


class CompiledLanes:
    def __init__(self, folder: Path) -> None:
        source, library = Path(__file__).with_suffix(".cpp"), folder / "compiled_lanes.so"
        command = [*shlex.split(os.environ.get("CXX", "c++")), *_FLAGS.split()]
        if platform.machine() == "x86_64":
            command.append("-mprefer-vector-width=512")
        subprocess.run([*command, source, "-o", library], check=True)
        floats, integers = (np.ctypeslib.ndpointer(t, flags="C") for t in (np.float64, np.int64))
        self._classify = ctypes.CDLL(str(library)).classify
        self._classify.argtypes = [floats, ctypes.c_int64, floats, *[ctypes.c_double] * 3, integers]
        self._classify.restype = ctypes.c_int64

    def classify(
        self, starts: Floats, attractors: Floats, radius: float
    ) -> tuple[int, NDArray[np.int64]]:
        """The steps over all starts, and for each start the index of its attractor."""
        labels = np.full(len(starts), -1, np.int64)
        return self._classify(starts, len(starts), attractors, radius, RTOL, ATOL, labels), labels
