#!/bin/sh
# Installs the service from the current folder into a virtual environment at $1, ready for a read-only image.
set -eu
prefix=$1

python3 -m venv "$prefix"
"$prefix/bin/python" -m pip install --no-cache-dir --constraint constraints.txt ".[chem,dask]"
install -m 755 docker/entrypoint docker/make-password docker/check-ready "$prefix/bin"

# -P leaves the current folder out, so that it is the installed code that is compiled.
NUMBA_CACHE_DIR="$prefix/compiled" "$prefix/bin/python" -P -c "import app.main"
