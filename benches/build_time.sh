#!/usr/bin/env bash
# Prints the seconds that one enum adds to a release build that calls `count`.
# Usage: benches/build_time.sh [EPISODESxSTEPS ...]
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
crate=$root/target/build-time
mkdir -p "$crate/src"
cp "$root/Cargo.lock" "$crate"
cat >"$crate/Cargo.toml" <<END
[package]
name = "build-time"
edition = "2024"

[dependencies]
episode-runtime = { path = "../../episode-runtime" }

[workspace]
END

milliseconds() {
    local start=${EPOCHREALTIME/[.,]/}
    cargo build --quiet --release --manifest-path "$crate/Cargo.toml"
    echo $(((${EPOCHREALTIME/[.,]/} - start) / 1000))
}

program() {
    local letters=abcdefghijklmnopqrstuvwxyz episode step
    RANDOM=1
    echo 'use episode_runtime::Episodes;'
    echo "#[derive(Episodes, Clone, Copy)] #[episodes(window = $(($2 + 100)))] enum Set {"
    for ((episode = 0; episode < $1; episode++)); do
        printf '#[episode("'
        for ((step = 0; step < $2; step++)); do printf %s "${letters:RANDOM%26:1}"; done
        echo "\")] V$episode,"
    done
    echo '} fn main() { println!("{}", Set::count(std::env::args().collect::<String>().as_bytes())); }'
}

echo 'fn main() {}' >"$crate/src/main.rs"
milliseconds >/dev/null
touch "$crate/src/main.rs"
empty=$(milliseconds)
(($#)) || set -- 8x4 64x8 256x8 1024x4
for size in "$@"; do
    program "${size%x*}" "${size#*x}" >"$crate/src/main.rs"
    added=$(($(milliseconds) - empty))
    echo "${size%x*} episodes of ${size#*x} steps: $((added / 1000)).$((added % 1000 / 100)) s"
done
