"""The requirements of pyproject.toml, each held to its lower bound.

`pins` prints them for pip. `check` fails unless those very versions are installed.
"""

import re
import sys
import tomllib
from importlib import metadata
from pathlib import Path

PYPROJECT = Path(__file__).parents[1] / "pyproject.toml"
_REQUIREMENT = re.compile(r"([\w.-]+)(?:>=([\w.]+))?")


def lower_bounds(pyproject: str) -> dict[str, str | None]:
    """For each package that the product or its tests need, its lower bound if it has one."""
    project = tomllib.loads(pyproject)["project"]
    extras = [listed for name, listed in project["optional-dependencies"].items() if name != "lint"]
    bounds: dict[str, str | None] = {}
    for requirement in [*project["dependencies"], *(one for listed in extras for one in listed)]:
        if requirement.startswith(f"{project['name']}["):
            continue
        match = _REQUIREMENT.fullmatch(requirement)
        if match is None:
            raise ValueError(f"expected `name` or `name>=version`, not {requirement!r}")
        bounds[match[1]] = bounds.get(match[1]) or match[2]
    return bounds


def pins(bounds: dict[str, str | None]) -> list[str]:
    """The lines of a requirements file."""
    return [f"{name}=={bound}" if bound else name for name, bound in bounds.items()]


def mismatches(bounds: dict[str, str | None]) -> list[str]:
    """A line for each bounded package that is missing, or installed in another version."""
    from packaging.version import Version  # comes with pytest; `pins` runs before that is there

    found = []
    for name, bound in bounds.items():
        if bound is None:
            continue
        try:
            installed = metadata.version(name)
        except metadata.PackageNotFoundError:
            found.append(f"{name} is not installed")
            continue
        if Version(installed) != Version(bound):
            found.append(f"{name} is at {installed}, and its lower bound is {bound}")
    return found


def main() -> None:
    bounds = lower_bounds(PYPROJECT.read_text(encoding="utf-8"))
    match sys.argv[1:]:
        case ["pins"]:
            print("\n".join(pins(bounds)))
        case ["check"]:
            if found := mismatches(bounds):
                sys.exit("\n".join(found))
            print("Installed:", *(pin for pin in pins(bounds) if "==" in pin))
        case _:
            sys.exit("usage: lowest_versions.py pins|check")


if __name__ == "__main__":
    main()
