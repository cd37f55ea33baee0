#!/bin/bash
# Usage: [APT_PACKAGES=...] setup.sh VENV PIP_ARGUMENTS...
# Installs QGIS from apt if it is missing, makes a venv over QGIS's Python, and adds packages to it.
set -euo pipefail

venv=$1
shift

# The python3 on PATH is often not the one that QGIS's bindings were built for.
find_python() {
    local python
    for python in ${QGIS_PYTHON:+"$QGIS_PYTHON"} /usr/bin/python3 python3; do
        if "$python" -c "import ensurepip, numpy, qgis.core" 2>/dev/null; then
            command -v qgis_process >/dev/null && echo "$python" && return
        fi
    done
    return 1
}

apt_install() {
    local as_root=(env DEBIAN_FRONTEND=noninteractive)
    [ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
    echo "Installing from apt: $*"
    # One unreachable source fails the update, though it may not be one that is needed.
    "${as_root[@]}" apt-get update -qq || true
    "${as_root[@]}" apt-get install -qq -y --no-install-recommends "$@"
}

if command -v apt-get >/dev/null; then
    missing=()
    find_python >/dev/null || missing+=(qgis qgis-providers python3-{qgis,scipy,matplotlib,venv})
    for package in ${APT_PACKAGES:-}; do
        dpkg -s "$package" >/dev/null 2>&1 || missing+=("$package")
    done
    [ ${#missing[@]} = 0 ] || apt_install "${missing[@]}"
fi

if ! python=$(find_python); then
    cat >&2 <<'END'
QGIS was not found. Install QGIS 3.22 or newer with its Python bindings, numpy and scipy, and put
qgis_process on PATH. The tests also use git, GNU parallel and xvfb-run. If python3 cannot import
qgis.core, name the Python that can:

    make test QGIS_PYTHON=/path/to/python3
END
    exit 1
fi

[ -x "$venv/bin/pip" ] || "$python" -m venv --system-site-packages "$venv"
mkdir -p "$venv/plugins"
ln -sfn ../.. "$venv/plugins/pcenter"

# QGIS and GDAL are built against the numpy that they came with, so pip must keep it.
numpy=$("$python" -c "import numpy; print(numpy.__version__)")
"$venv/bin/python" -m pip install --quiet --disable-pip-version-check \
    "numpy==$numpy" "scipy>=1.9" "$@"
