# Sourced by ./reproduce and ./check with ROOT set: makes .venv from the pins if need be.
VENV="$ROOT/.venv"
wanted="$ROOT $(cat "$ROOT/requirements.txt" "$ROOT/pyproject.toml" | cksum)"
if [ "$(cat "$VENV/.installed" 2>/dev/null)" != "$wanted" ]; then
    python=""
    # The pins have wheels for Python 3.11 to 3.13, so a newer one is the last choice.
    for newest in 13 99; do
        for candidate in ${PYTHON:+"$PYTHON"} python3 python3.13 python3.12 python3.11 python; do
            limit=$([ "$candidate" = "${PYTHON:-}" ] && echo 99 || echo "$newest")
            fits="import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, $limit))"
            if [ -z "$python" ] && "$candidate" -c "$fits" 2>/dev/null; then
                python="$candidate"
            fi
        done
    done
    if [ -z "$python" ]; then
        echo "mixeda needs Python 3.11 or newer; set PYTHON to one." >&2
        exit 1
    fi
    echo "Installing into $VENV; this takes a few minutes, once." >&2
    [ -x "$VENV/bin/pip" ] || "$python" -m venv "$VENV"
    if [ -d "$ROOT/wheels" ]; then  # for a machine with no network
        export PIP_NO_INDEX=1 PIP_FIND_LINKS="file://${ROOT// /%20}/wheels"
    fi
    pip=("$VENV/bin/python" -m pip install --disable-pip-version-check)
    if ! { "${pip[@]}" --only-binary llvmlite,numba -r "$ROOT/requirements.txt" &&
        "${pip[@]}" --no-deps --no-build-isolation -e "$ROOT"; } >"$VENV/install.log" 2>&1; then
        echo "The pinned versions do not install here, so others are tried." \
            "Runs may then differ from the recorded ones in their last digits." >&2
        if ! "${pip[@]}" --prefer-binary -e "$ROOT[dev,cluster]" >>"$VENV/install.log" 2>&1; then
            tail -n 15 "$VENV/install.log" >&2
            echo "The installation failed; see $VENV/install.log. Python 3.11, 3.12 and 3.13" \
                "are known to work: delete $VENV, and set PYTHON to one of them." >&2
            exit 1
        fi
    fi
    # pip leaves an editable install without bytecode, and where Python keeps none itself,
    # every step of the workflow would compile the source again.
    "$VENV/bin/python" -m compileall -q "$ROOT/src" >>"$VENV/install.log" 2>&1 || true
    echo "$wanted" >"$VENV/.installed"
fi
export PATH="$VENV/bin:$PATH"
