#!/usr/bin/env bash
# `cargo install`, from a git URL and from the packaged crates, gives a binary that serves the
# bundled grammars away from the checkout. The git check sees only what is committed.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/lib/tools.sh

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# A copy of the built dependencies, and the profile that they were built with, save building them
# again. In the checkout's own build folder, Cargo would also reuse the crates under test.
mkdir -p "$scratch/target" "$target"/debug/{.fingerprint,build,deps}
tar -cf - --format=posix -C "$target" --exclude='*derilex*' debug/{.fingerprint,build,deps} |
  tar -xf - -C "$scratch/target"
sed -n '/^\[profile/,$p' Cargo.toml >"$scratch/profiles.toml"
install() {
  env -C "$scratch" cargo install --debug --target-dir target --root "$scratch/$1" \
    --config profiles.toml --config profile.dev.package.derilex-engine.opt-level=0 "${@:2}"
}

check() {
  local derilex=(env -C "$scratch" HOME="$scratch" XDG_CONFIG_HOME="$scratch" "$scratch/$1/bin/derilex")
  local listed tokens
  listed=$("${derilex[@]}" grammars)
  for grammar in grammars/*.dlx; do
    grep -qw "$(basename "$grammar" .dlx)" <<<"$listed" || die "$1: $grammar is not bundled"
  done
  printf '[12]' >"$scratch/a.json"
  tokens=$("${derilex[@]}" lex a.json --format json)
  grep -q '"start":1,"end":3,"label":"number"' <<<"$tokens" || die "$1: wrong tokens: $tokens"
  echo "ok: installed from $1"
}

git init --quiet --bare "$scratch/repository"
git -C "$scratch/repository" config receive.shallowUpdate true
git push --quiet --no-verify "$scratch/repository" HEAD:refs/heads/main
install git --locked --git "file://$scratch/repository" --branch main derilex
rm -rf "$scratch/repository"
check git

cargo package --quiet --workspace --no-verify --allow-dirty --target-dir "$scratch/sources"
version=$(cargo pkgid derilex | sed 's/.*[#@]//')
patches=()
for crate in derilex derilex-engine derilex-grammars; do
  tar -xzf "$scratch/sources/package/$crate-$version.crate" -C "$scratch/sources"
  # The patches stand in for the registry, which has the libraries only once they are published.
  [[ $crate == derilex ]] ||
    patches+=(--config "patch.crates-io.$crate.path='$scratch/sources/$crate-$version'")
done
install packages --path "$scratch/sources/derilex-$version" "${patches[@]}"
rm -rf "$scratch/sources"
check packages
