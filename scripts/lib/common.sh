# shellcheck shell=bash
# Shared by the scripts: moves to the project's root, installs packages, builds.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

# Prints the Debian packages of the named lists in scripts/packages.
listed_packages() {
  local list
  for list in "$@"; do grep -v '^#' "scripts/packages/$list.txt"; done
}

is_installed() {
  # Node often comes from elsewhere, and Debian's would then conflict with it.
  case $1 in nodejs | npm) command -v npm >/dev/null && return ;; esac
  [[ $(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null) == installed ]]
}

# Installs whatever is missing of the named lists.
install_packages() {
  local package missing=() as_root=()
  for package in $(listed_packages "$@"); do
    is_installed "$package" || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ! command -v apt-get >/dev/null; then
    echo "No apt-get here. Install your system's equivalents of: ${missing[*]}" >&2
    return 0
  fi
  ((EUID == 0)) || as_root=(sudo)
  echo "Installing ${missing[*]}"
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# build ON|OFF [TARGET...]: builds in build/, with or without the tests.
build() {
  local tests=$1
  shift
  cmake -S . -B build -G Ninja -DNEXTTOUCH_TESTS="$tests" --log-level WARNING
  cmake --build build --parallel "$(nproc)" --target "${@:-all}"
}

# Builds the two programs, and leaves a build folder that exists as it was configured.
build_programs() {
  if [[ -f build/build.ninja ]]; then
    cmake --build build --parallel "$(nproc)" --target nexttouch nexttouch-server
  else
    build OFF
  fi
}
