#!/bin/bash
# Run a command in this checkout under QGIS 3.44 and numpy 2, whatever the host's QGIS is.
# The first call builds a root of Debian's forky suite (about 2.5 GB) in $PCENTER_ROOT.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd -P)
root=${PCENTER_ROOT:-/var/tmp/pcenter-qgis344}
data=${PCENTER_DATA:-$checkout/../shared/data}
packages=qgis,python3-qgis,qgis-providers,python3-scipy,python3-matplotlib,python3-numba
packages+=,python3-pulp,coinor-cbc,python3-pytest,python3-hypothesis,python3-venv,python3-pip
packages+=,python3-setuptools,python3-wheel,bandit,git,make,parallel,xvfb,xauth,fonts-dejavu-core

if ! command -v apt-get >/dev/null; then
    echo "This needs Debian or Ubuntu. Elsewhere, install QGIS 3.44 and run: make test" >&2
    exit 1
fi
# pytest-qgis keeps its profile here. Made before sudo, the folder stays the user's.
mkdir -p "$checkout/.qgis-settings"
if [ "$(id -u)" != 0 ]; then
    exec sudo PCENTER_ROOT="$root" PCENTER_DATA="$data" PCENTER_MIRROR="${PCENTER_MIRROR:-}" "$0" "$@"
fi

build_root() {
    local keyring=/usr/share/keyrings/debian-archive-keyring.gpg options
    if ! command -v mmdebstrap >/dev/null || [ ! -f $keyring ]; then
        apt-get update
        apt-get install -y --no-install-recommends mmdebstrap debian-archive-keyring
    fi
    # Reach the mirror as the host does.
    options=$(mktemp)
    apt-config dump | grep -iE '^Acquire::(http|Check-)' >"$options" || true
    # Built beside its place, so that a build that is cut short is never taken for a root.
    rm -rf --one-file-system "$root.part"
    mmdebstrap --variant=apt --include=$packages --keyring=$keyring --aptopt="$options" \
        forky "$root.part" ${PCENTER_MIRROR:+"$PCENTER_MIRROR"}
    rm "$options"
    mkdir -p "$root.part/checkout" "$root.part/data"
    mv "$root.part" "$root"
}

if [ ! -d "$root" ]; then
    build_root
fi
# Debian does not package pytest-qgis. It is pure Python, so the host's pip can fetch it.
site=$root$(chroot "$root" /usr/bin/python3 -c 'import site; print(site.getsitepackages()[0])')
if [ ! -d "$site/pytest_qgis" ]; then
    python3 -m pip --version >/dev/null || apt-get install -y --no-install-recommends python3-pip
    python3 -m pip install --quiet --no-deps --no-compile --target "$site" pytest-qgis
fi

# The mounts live in a namespace of their own, and end with the command. It gets no network.
exec unshare --mount --net bash -euc '
    root=$1 checkout=$2 data=$3
    shift 3
    mount -t proc proc "$root/proc"
    mount --rbind /dev "$root/dev"
    mount --bind "$checkout" "$root/checkout"
    mount -t tmpfs tmpfs "$root/checkout/.qgis-settings"
    settings=(PATH=/usr/bin HOME=/root LANG=C.UTF-8 PYTHONPYCACHEPREFIX=/var/cache/pycache)
    settings+=(HYPOTHESIS_STORAGE_DIRECTORY=/tmp/hypothesis)
    if [ -d "$data" ]; then
        mount --bind -o ro "$data" "$root/data"
        settings+=(PCENTER_DATA=/data)
    fi
    exec chroot "$root" /usr/bin/env -i -C /checkout "${settings[@]}" "$@"
' enter "$root" "$checkout" "$data" "$@"
