# shellcheck shell=bash
# What the other scripts share: installing Debian packages and building. All of it talks on standard error only.

root=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")
build=${PAVANE_BUILD:-$root/build}

# Installs those of the named packages that are missing. Without dpkg it does nothing, and CMake says what it lacks.
install_packages() {
  command -v dpkg-query >/dev/null || return 0
  local installed package missing=() as_root=()
  installed=$(dpkg-query -W -f '${db:Status-Status}:${Package}\n' "$@" 2>/dev/null || true)
  for package in "$@"; do
    [[ $'\n'$installed$'\n' == *$'\n'"installed:$package"$'\n'* ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  echo "Installing Debian packages: ${missing[*]}" >&2
  ((EUID == 0)) || as_root=(sudo)
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
  "${apt[@]}" update >&2 </dev/null || true # a source that is down may not be one that is needed
  if ! "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >&2 </dev/null; then
    echo "error: they could not be installed. As root, run: apt-get install ${missing[*]}" >&2
    exit 2
  fi
}

install_build_packages() {
  install_packages g++ cmake ninja-build pkgconf python3 antlr4 libantlr4-runtime-dev uuid-dev libz3-dev libgmp-dev \
    libboost-dev libfmt-dev libspdlog-dev libcli11-dev nlohmann-json3-dev libedit-dev libutfcpp-dev \
    libgtest-dev libgmock-dev libjemalloc-dev graphviz
}

install_node_packages() {
  command -v node >/dev/null || install_packages nodejs
  command -v npm >/dev/null || install_packages npm
  "$root/scripts/npm-install" >&2
}

configure() {
  local option options=() cache=$build/CMakeCache.txt
  [[ -f $cache ]] || options+=(-G Ninja -DCMAKE_BUILD_TYPE=Release)
  for option in PAVANE_TESTS PAVANE_WERROR PAVANE_ASSERTIONS; do
    if [[ -n ${!option:-} ]] && ! grep -qsx "$option:BOOL=${!option}" "$cache"; then
      options+=("-D$option=${!option}")
    fi
  done
  if ((${#options[@]} > 0)) || [[ ! -f $build/build.ninja && ! -f $build/Makefile ]]; then
    cmake -S "$root" -B "$build" --log-level=WARNING "${options[@]}"
  fi
}

# Brings a CMake target up to date, and says nothing if it is. A failure has status 2, since 1 would read as "violated".
build_target() {
  mkdir -p "$build"
  {
    flock 9
    configure && cmake --build "$build" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" --target "$1" |
      sed -uE '/no work to do|Re-checking globbed|Built target|ninja: Entering/d'
  } 9>"$build/.lock" >&2 </dev/null || {
    echo "error: the build failed" >&2
    exit 2
  }
}
