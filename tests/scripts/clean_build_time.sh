#!/usr/bin/env bash
# Times clean builds of a crate that depends on the tables, and of one that depends on rsip, turn by turn.
# Arguments such as --release go to cargo.
set -euo pipefail
# As from a registry or from git. Cargo builds only path dependencies incrementally, so that would slow just our side.
export CARGO_INCREMENTAL=${CARGO_INCREMENTAL:-0}
root=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

for name in ours peer; do cargo new -q --lib --vcs none "$name"; done
cargo add -q --manifest-path ours/Cargo.toml --path "$root/sip-templates-3gpp"
cargo add -q --manifest-path peer/Cargo.toml rsip@0.4
for name in ours peer; do cargo fetch -q --manifest-path "$name/Cargo.toml"; done

for _ in $(seq "${ROUNDS:-3}"); do
    for name in ours peer; do
        rm -rf target
        TIMEFORMAT="$name: %1R s, of the processors %1U s"
        time cargo build -q --manifest-path "$name/Cargo.toml" --target-dir target "$@"
    done
done
