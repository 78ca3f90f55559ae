# shellcheck shell=bash
# Runs cargo for a target other than the host. Source scripts/lib/tools.sh first.
#
# A target that rustup has installed is used as it is. Otherwise Debian's compiler is unpacked
# under target/tools, because it comes with the source of the standard library, which is then
# built for the target.

debian_rust=${tools:?}/debian-rust/usr

has_rust_target() {
  compgen -G "$(rustc --print target-libdir --target "$1")/libstd-*.rlib" >/dev/null
}

# debian_dependency PACKAGE PREFIX: its direct dependency whose name has that prefix.
debian_dependency() {
  apt-cache depends "$1" | awk -v prefix="$2" '$1 == "Depends:" && index($2, prefix) == 1 { print $2 }'
}

unpack_debian_rust() {
  local advice="run \`rustup target add $1\`, then try again" dir=${debian_rust%/usr}
  local std llvm packages missing
  have apt-get || die "$advice"
  if ((EUID == 0)); then
    flock "$tools/apt.lock" apt-get -qq update
  fi
  std=$(debian_dependency libstd-rust-web-dev libstd-rust-web-)
  [[ $std ]] || die "$advice"
  llvm=$(debian_dependency "$std" libllvm)
  packages=(rustc-web rust-web-src libstd-rust-web-dev "$std" "$llvm" "lld-${llvm#libllvm}")
  # The shared libraries that these need and the system lacks.
  mapfile -t missing < <(apt-get --simulate --no-install-recommends install "$llvm" |
    awk -v llvm="$llvm" '$1 == "Inst" && $2 != llvm { print $2 }')
  echo "unpacking Debian's Rust compiler into ${dir#"${root:?}"/}" >&2
  rm -rf "$dir"
  mkdir -p "$dir/debs"
  (cd "$dir/debs" && apt-get -qq -o APT::Sandbox::User=root download "${packages[@]}" "${missing[@]}") || return
  printf '%s\0' "$dir"/debs/*.deb | xargs -0 -P 2 -I {} dpkg-deb --extract {} "$dir" || return
  rm -r "$dir/debs"
  # rustc looks here for the linker that it has for WebAssembly.
  local bin
  bin=$debian_rust/lib/rustlib/$(rustc --print host-tuple)/bin
  mkdir -p "$bin"
  ln -sfr "$debian_rust/lib/llvm-${llvm#libllvm}/bin/lld" "$bin/rust-lld"
  touch "$dir/.unpacked"
}

# need_rust_target TARGET: does the downloads that cargo_for_target needs.
need_rust_target() {
  need_cargo
  has_rust_target "$1" && return
  have flock || die "run \`rustup target add $1\`, then try again"
  (
    flock 8
    [[ -e ${debian_rust%/usr}/.unpacked ]] || unpack_debian_rust "$1"
  ) 8>"$tools/debian-rust.lock"
}

# with_debian_rust COMMAND...: runs it with Debian's compiler as $RUSTC, and -Z flags allowed.
with_debian_rust() {
  local libraries=("$debian_rust"/lib/*-linux-gnu*)
  LD_LIBRARY_PATH=${libraries[0]}:$debian_rust/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH} \
    RUSTC=$debian_rust/bin/rustc RUSTC_BOOTSTRAP=1 "$@"
}

# shipped_rustflags [FLAG...]: prints CARGO_ENCODED_RUSTFLAGS with those flags, for a build that is
# given to others. Panic messages name source files, and must not tell the builder's folders.
shipped_rustflags() {
  local IFS=$'\x1f'
  set -- "--remap-path-prefix=${root:?}=." "--remap-path-prefix=${CARGO_HOME:-$HOME/.cargo}=cargo" \
    "--remap-path-prefix=$(cd "$tools" && pwd -P)=tools" "$@"
  echo "$*"
}

need_mingw() {
  need_apt x86_64-w64-mingw32-gcc gcc-mingw-w64-x86-64-win32
}

# Windows programs start and end with two objects that -Zbuild-std does not make.
need_mingw_startup() {
  local lib=$debian_rust/lib/rustlib/$1/lib name
  mkdir -p "$lib"
  for name in rsbegin rsend; do
    [[ -e $lib/$name.o ]] || with_debian_rust "$debian_rust/bin/rustc" --target "$1" --emit=obj \
      -o "$lib/$name.o" "$debian_rust/lib/rustlib/src/rust/library/rtstartup/$name.rs" || return
  done
}

# cargo_for_target TARGET SUBCOMMAND [ARGUMENT...]: `cargo SUBCOMMAND --target TARGET ARGUMENT...`.
# The caller provides the target's C linker, where it needs one.
cargo_for_target() {
  local triple=$1 subcommand=$2 crates=std
  shift 2
  need_rust_target "$triple" || return
  if has_rust_target "$triple"; then
    cargo "$subcommand" --target "$triple" "$@"
    return
  fi
  case $triple in
    wasm32-*) crates=std,panic_abort ;;
    *-windows-gnu) need_mingw_startup "$triple" || return ;;
  esac
  with_debian_rust cargo "$subcommand" --target "$triple" "-Zbuild-std=$crates" "$@"
}
