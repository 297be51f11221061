# shellcheck shell=bash
# Functions that install what the tests and linters need. Source this from the project's root.

# Mesa complains without it.
export XDG_RUNTIME_DIR=${XDG_RUNTIME_DIR:-${TMPDIR:-/tmp}}
# The tests spend far longer in its software drivers' compiler than in the code that it makes.
export GALLIVM_PERF=${GALLIVM_PERF-nopt}

# install WHAT PACKAGE...: installs Debian packages, or says what to install on other systems.
install() {
  local what=$1 sudo=()
  shift
  if ! command -v apt-get >/dev/null; then
    echo "Please install $what. On Debian and Ubuntu the packages are: $*" >&2
    exit 1
  fi
  echo "Installing $what: $*"
  [ "$(id -u)" = 0 ] || sudo=(sudo)
  # .ci/run has two lanes, and apt serves one at a time.
  local alone=(flock "$XDG_RUNTIME_DIR/respline-apt.lock" "${sudo[@]}")
  "${alone[@]}" apt-get update -qq
  "${alone[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
}

need_python() {
  python3 -c 'import ensurepip' 2>/dev/null || install "Python with venv" python3 python3-venv
}

# Makes `python` one with scripts/requirements.txt, in an environment under target/.
use_python() {
  need_python
  [ -x target/venv/bin/python ] || python3 -m venv target/venv
  target/venv/bin/python -m pip install -q --disable-pip-version-check -r scripts/requirements.txt
  PATH=$PWD/target/venv/bin:$PATH
}

# cargo_for TARGET COMMAND ARGUMENT...: cargo for another target. Where rustup cannot add that, it is
# Debian's cargo, which builds the standard library from its source.
cargo_for() {
  local target=$1 command=$2 std=std
  shift 2
  if [ -d "$(rustc --print target-libdir --target "$target")" ] || rustup target add "$target" 2>/dev/null; then
    cargo "$command" --target "$target" "$@"
    return
  fi
  dpkg -s rustc-web cargo-web rust-web-src lld-22 >/dev/null 2>&1 ||
    install "a Rust that can build for $target" rustc-web cargo-web rust-web-src lld-22
  [[ $target != wasm* ]] || std=std,panic_abort
  RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=wasm-ld-22 \
    /usr/bin/cargo "$command" -Zbuild-std="$std" --target "$target" "$@"
}

# test_the_gpu_again ARGUMENT...: runs the tests that took a device in scripts/test's first pass, on the
# GPU alone and with a card's dispatch sizes. The frozen programs and the example find their own devices.
# A software driver would take minutes over a picture that a card takes in several submissions.
test_the_gpu_again() {
  local names=() name
  while read -r name; do names+=("$name"); done < <(sort -u target/gpu-tests | grep ::)
  [ "${#names[@]}" -gt 100 ]
  RESPLINE_ONLY=gpu RESPLINE_AS_CARD=1 cargo test --locked --features self-test --test all -- \
    "${names[@]}" released_api every_command_has_help --skip memory:: --skip tells_its_progress "$@"
  RESPLINE_AS_CARD=1 cargo test --locked --features self-test --example render_curves -- "$@"
}
