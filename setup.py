"""Compiles the engine. With REASONER_CHECKED=1, its assertions run and array bounds are checked."""

import os
import runpy
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

ENGINE = Path("reasoner", "engine")
SOURCES = runpy.run_path(str(Path("reasoner", "fingerprint.py")))
CHECKED = os.environ.get("REASONER_CHECKED") == "1"
BUILD = Path("build", "checked" if CHECKED else "plain")
CHECKS = [("_GLIBCXX_ASSERTIONS", "1"), ("_LIBCPP_HARDENING_MODE", "_LIBCPP_HARDENING_MODE_FAST")]
NO_CHECKS = [("CYTHON_WITHOUT_ASSERTIONS", "1"), ("NDEBUG", "1")]
IS_MSVC = sys.platform == "win32"
OPTIMISE = [] if IS_MSVC else ["-O1" if CHECKED else "-O2", "-g0"]


def module_name(path: Path) -> str:
    return ".".join(path.with_suffix("").parts)


def engine() -> list[Extension]:
    """A C++ unit for each theory."""
    units = [
        Extension(
            module_name(unit),
            [unit.as_posix()],
            language="c++",
            include_dirs=[str(unit.parent), str(ENGINE)],
            depends=[h.as_posix() for h in [*unit.parent.glob("*.h"), *ENGINE.glob("*.h")]],
            define_macros=CHECKS if CHECKED else NO_CHECKS,
            undef_macros=["NDEBUG"] if CHECKED else [],
            extra_compile_args=["/std:c++17" if IS_MSVC else "-std=c++17", *OPTIMISE],
        )
        for unit in sorted(ENGINE.glob("*/_unit.pyx"))
    ]
    directives = {
        "infer_types": True,
        "cdivision": True,
        "boundscheck": CHECKED,
        "wraparound": False,
        "auto_pickle": False,
    }
    return cythonize(units, language_level=3, compiler_directives=directives, build_dir=BUILD)


def write_path() -> list[Extension]:
    """The modules that every assertion passes through. A .pxd file lays out their classes."""
    here = Path(SOURCES["PACKAGE"]).parent
    sources = [SOURCES["source_of"](layout).relative_to(here) for layout in SOURCES["layouts"]()]
    flags = ["-O0", "-g0"] if CHECKED and not IS_MSVC else OPTIMISE  # nothing to check in these
    modules = [
        Extension(module_name(source), [source.as_posix()], extra_compile_args=flags)
        for source in sources
    ]
    directives = {"annotation_typing": False, "auto_pickle": False}
    return cythonize(modules, language_level=3, compiler_directives=directives, build_dir=BUILD)


def stamp() -> list[Extension]:
    """A module that holds the checksum of the sources from which the others were built."""
    source = BUILD / "_stamp.pyx"
    source.parent.mkdir(parents=True, exist_ok=True)
    source.write_text(f"FINGERPRINT = {SOURCES['fingerprint']()}\n")
    module = Extension("reasoner._stamp", [source.as_posix()])
    return cythonize([module], language_level=3, force=True)


setup(
    ext_modules=engine() + write_path() + stamp(),
    options={"build": {"build_base": str(BUILD)}, "build_ext": {"parallel": os.cpu_count()}},
)
