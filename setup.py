"""Compiles the engine. With REASONER_CHECKED=1, every array access in it is bounds-checked."""

import os
import runpy
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

ENGINE = Path("reasoner/engine")
CHECKED = os.environ.get("REASONER_CHECKED") == "1"
BUILD = "build/checked" if CHECKED else "build/plain"

macros = [
    ("ENGINE_FINGERPRINT", str(runpy.run_path(f"{ENGINE}/fingerprint.py")["fingerprint"](ENGINE)))
]
if CHECKED:
    macros += [
        ("_GLIBCXX_ASSERTIONS", "1"),
        ("_LIBCPP_HARDENING_MODE", "_LIBCPP_HARDENING_MODE_FAST"),
    ]

extensions = [
    Extension(
        f"reasoner.engine.{unit}",
        [f"{ENGINE}/{unit}.pyx"],
        language="c++",
        include_dirs=[str(ENGINE)],
        define_macros=macros,
        extra_compile_args=["/std:c++17"]
        if sys.platform == "win32"
        else ["-std=c++17", "-O2", "-g0"],
    )
    for unit in ("_qualitative", "_metric")
]
directives = {
    "language_level": 3,
    "infer_types": True,
    "cdivision": True,
    "boundscheck": CHECKED,
    "wraparound": False,
    "auto_pickle": False,
}
setup(
    ext_modules=cythonize(extensions, compiler_directives=directives, build_dir=BUILD, force=True),
    options={"build": {"build_base": BUILD}, "build_ext": {"parallel": 2, "force": True}},
)
