# Sourced by the scripts beside it, from the top of the checkout.

# Makes the virtual environment $1 with the extras $2, and compiles the engine if it is missing
# or stale: importing the package fails in both cases.
prepare() {
    [ -x "$1/bin/python" ] || "${PYTHON:-python3}" -m venv "$1"
    if ! cmp -s pyproject.toml "$1/pyproject.toml" || ! "$1/bin/python" -c "import reasoner" 2>/dev/null; then
        echo "Installing into $1 and compiling the engine; this takes a few minutes." >&2
        "$1/bin/python" -m pip install --quiet --disable-pip-version-check --no-compile --editable ".$2"
        "$1/bin/python" -c "import reasoner"
        cp pyproject.toml "$1/pyproject.toml"
    fi
}
