# Sourced by the other scripts. `use_environment [EXTRAS]` makes .venv, or brings it up to date,
# and puts it first on PATH.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/.venv

fail() {
  echo "Error: $*" >&2
  exit 1
}

find_python() {
  local python
  for python in ${PYTHON:-python3 python python3.14 python3.13 python3.12 python3.11}; do
    if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
      echo "$python"
      return
    fi
  done
  fail "genesim needs Python 3.11 or later. Install it, or name it: PYTHON=/path/to/python $0"
}

install_genesim() {
  local python=$venv/bin/python
  # uv takes seconds where pip takes a minute, but only pip knows the user's own package index.
  if ! "$python" -m pip config list | grep -q index && "$python" -m pip install --quiet uv &&
    "$python" -m uv pip install --quiet --python "$python" --editable "$1"; then
    return
  fi
  "$python" -m pip install --quiet --editable "$1" ||
    fail "The packages could not be installed (see above). The first run needs a network."
}

use_environment() {
  local extras=${1:-} wanted stamp python
  # The path is part of the stamp, because an environment does not survive a move.
  wanted="$root $(cksum <"$root/pyproject.toml")"
  stamp=$venv/.installed-${extras:-base}
  if [ "$(cat "$stamp" 2>/dev/null)" != "$wanted" ] || [ ! -x "$venv/bin/python" ]; then
    echo "Installing genesim into $venv" >&2
    if ! "$venv/bin/pip" --version >/dev/null 2>&1; then
      python=$(find_python)
      "$python" -m venv --clear "$venv" ||
        fail "$python cannot make an environment. On Debian and Ubuntu it needs python3-venv."
    fi
    PIP_DISABLE_PIP_VERSION_CHECK=1 install_genesim "$root${extras:+[$extras]}" >&2
    echo "$wanted" | tee "$venv/.installed-base" >"$stamp"
  fi
  export PATH=$venv/bin:$PATH
  # uv leaves compiling to the first import. Forbidden to keep that, every start takes seconds more.
  unset PYTHONDONTWRITEBYTECODE
}
