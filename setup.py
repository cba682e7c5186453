"""Lets pip build the Python module and the program, which it leaves to CMake."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SOURCE = Path(__file__).resolve().parent
WORK = "build/pip"
PROGRAM = f"{WORK}/talkaround"


def cmake(*arguments: str) -> None:
    environment = {**os.environ, "CCACHE_BASEDIR": str(SOURCE)}
    if not shutil.which("cmake") or subprocess.call(["cmake", *arguments], env=environment) != 0:
        sys.exit("Talkaround could not be built. It needs the libraries on the lines `build` and "
                 "`python` of tools/packages.txt, which `./dev packages python` installs.")


class BuildWithCMake(build_ext):  # type: ignore[misc]
    def build_extension(self, extension: Extension) -> None:
        module = Path(self.get_ext_fullpath(extension.name))
        # As deep in the tree as build/, so that ccache can share what was compiled there.
        with tempfile.TemporaryDirectory(prefix="build-", dir=SOURCE) as build:
            cmake("--preset", "default", "-B", build, f"-DPython_EXECUTABLE={sys.executable}",
                  "-DTALKAROUND_TESTS=OFF", "-DCMAKE_COMPILE_WARNING_AS_ERROR=OFF",
                  *shlex.split(os.environ.get("CMAKE_ARGS", "")))
            cmake("--build", build, "--target", "talkaround_python", "talkaround", "--parallel",
                  os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(len(os.sched_getaffinity(0))))
            for built, wanted in ((f"python/talkaround/{module.name}", module),
                                  ("bin/talkaround", Path(PROGRAM))):
                wanted.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(Path(build, built), wanted)


setup(
    version=re.findall(r"Talkaround VERSION (\S+)", (SOURCE / "CMakeLists.txt").read_text())[0],
    package_dir={"": "api/python"},
    packages=["talkaround"],
    package_data={"talkaround": ["py.typed", "*.pyi"]},
    ext_modules=[Extension("talkaround._core", sources=[])],
    data_files=[("bin", [PROGRAM])],
    cmdclass={"build_ext": BuildWithCMake},
    options={"build": {"build_base": WORK}},
)
