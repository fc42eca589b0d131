# Sourced by ./reproduce and ./check with ROOT set: makes .venv from the pins if need be.
VENV="$ROOT/.venv"
wanted="$ROOT $(cat "$ROOT/requirements.txt" "$ROOT/pyproject.toml" | cksum)"
if [ "$(cat "$VENV/.installed" 2>/dev/null)" != "$wanted" ]; then
    python=""
    for candidate in ${PYTHON:+"$PYTHON"} python3 python3.13 python3.12 python3.11 python; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            python="$candidate"
            break
        fi
    done
    if [ -z "$python" ]; then
        echo "mixeda needs Python 3.11 or newer; set PYTHON to one." >&2
        exit 1
    fi
    echo "Installing into $VENV; this takes a few minutes, once." >&2
    [ -x "$VENV/bin/pip" ] || "$python" -m venv "$VENV"
    pip=("$VENV/bin/python" -m pip install --disable-pip-version-check)
    if ! { "${pip[@]}" -r "$ROOT/requirements.txt" &&
        "${pip[@]}" --no-deps --no-build-isolation -e "$ROOT"; } >"$VENV/install.log" 2>&1; then
        tail -n 15 "$VENV/install.log" >&2
        echo "The installation failed; see $VENV/install.log." >&2
        exit 1
    fi
    echo "$wanted" >"$VENV/.installed"
fi
export PATH="$VENV/bin:$PATH"
