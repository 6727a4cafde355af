"""Compiles the core. MCTP_CHECKED=1 turns on bounds checks and the core's own consistency checks."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("MCTP_CHECKED") == "1"
BUILD_FOLDER = "build/checked" if CHECKED else "build/fast"
# Cython's memoryview support is compiled once, into this module, rather than into every module.
RUNTIME_MODULE = "mctp._core._runtime"


def compiler_flags(optimise: bool) -> list[str]:
    if sys.platform == "win32":
        return ["/O2"]
    # Fused multiply-add would round differently from one processor to the next, and so change plans.
    return ["-O3" if optimise else "-O1", "-g0", "-ffp-contract=off", "-fno-math-errno"]


extensions = [
    Extension(
        ".".join(source.relative_to("src").with_suffix("").parts),
        [source.as_posix()],
        extra_compile_args=compiler_flags(optimise=not CHECKED),
        define_macros=[("MCTP_CHECKED", str(int(CHECKED)))],
    )
    for source in sorted(Path("src/mctp/_core").rglob("*.pyx"))
]
runtime = Extension(RUNTIME_MODULE, ["_runtime.c"], extra_compile_args=compiler_flags(optimise=False))

setup(
    ext_modules=cythonize(
        [*extensions, runtime],
        build_dir=BUILD_FOLDER,
        include_path=["src"],
        shared_utility_qualified_name=RUNTIME_MODULE,
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
            "binding": False,
        },
    ),
    options={"build": {"build_base": BUILD_FOLDER}},
)
