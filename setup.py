"""Compiles the core.

MCTP_CHECKED=1 turns on bounds checks and the core's own consistency checks.
MCTP_SANITIZED=1 compiles for AddressSanitizer and UBSan; .ci/sanitize runs the tests on such a build.
"""

import os
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CHECKED = os.environ.get("MCTP_CHECKED") == "1"
SANITIZED = os.environ.get("MCTP_SANITIZED") == "1"
BUILD_FOLDER = ("build/checked" if CHECKED else "build/fast") + ("-sanitized" if SANITIZED else "")
# Cython's memoryview support is compiled once, into this module, rather than into every module.
RUNTIME_MODULE = "mctp._core._runtime"
SANITIZERS = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
# A container often reports all the cores of its host, and each job needs a few hundred megabytes.
JOBS = min(os.cpu_count() or 1, 8)
# One wheel then serves Python 3.11 and every later one. A free-threaded Python has no stable ABI.
IS_ABI3 = not sysconfig.get_config_var("Py_GIL_DISABLED")


def compiler_flags(optimise: bool) -> list[str]:
    if sys.platform == "win32":
        return ["/O2"]
    # Fused multiply-add would round differently from one processor to the next, and so change plans.
    # Python's own -fwrapv slows indexing, and would hide signed overflow, which MSVC leaves undefined.
    arithmetic = ["-ffp-contract=off", "-fno-math-errno", "-fno-wrapv"]
    if SANITIZED:
        return ["-O1", "-g1", "-fno-omit-frame-pointer", *SANITIZERS, *arithmetic]
    # Under the stable ABI, Cython leaves the docstrings of constructors unused.
    return ["-O3" if optimise else "-O1", "-g0", "-Wno-unused-const-variable", *arithmetic]


def extension(name: str, source: str, *, optimise: bool) -> Extension:
    return Extension(
        name,
        [source],
        extra_compile_args=compiler_flags(optimise),
        extra_link_args=SANITIZERS if SANITIZED else [],
        define_macros=[("MCTP_CHECKED", str(int(CHECKED))), *[("Py_LIMITED_API", "0x030B0000")] * IS_ABI3],
        py_limited_api=IS_ABI3,
    )


def extensions() -> list[Extension]:
    modules = [
        extension(".".join(source.with_suffix("").parts[1:]), source.as_posix(), optimise=not CHECKED)
        for source in sorted(Path("src/mctp/_core").rglob("*.pyx"))
    ]
    # Cython enters this module in sys.modules under the stem of its file, so that has to be the full name.
    return [extension(RUNTIME_MODULE, f"{RUNTIME_MODULE}.c", optimise=False), *modules]


class BuildCore(build_ext):
    """Runs Cython here rather than on import, so that metadata and the sdist cost no translation."""

    def build_extensions(self) -> None:
        translated = cythonize(
            self.extensions,
            nthreads=JOBS if JOBS > 1 else 0,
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
        )
        by_name = {module.name: module for module in translated}
        for module in self.extensions:
            # Cython adds the folders and dates of the headers that a module includes.
            for field in ("sources", "depends", "include_dirs"):
                setattr(module, field, getattr(by_name[module.name], field))
        # MSVC sets itself up on first use, which is not safe from several threads at once.
        if not getattr(self.compiler, "initialized", True):
            self.compiler.initialize()
        self.parallel = self.parallel or JOBS
        super().build_extensions()


# Where processes are spawned rather than forked, Cython's workers import this file again.
if __name__ == "__main__":
    setup(
        ext_modules=extensions(),
        cmdclass={"build_ext": BuildCore},
        options={
            "build": {"build_base": BUILD_FOLDER},
            "bdist_wheel": {"py_limited_api": "cp311"} if IS_ABI3 else {},
        },
    )
