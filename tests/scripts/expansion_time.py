#!/usr/bin/env python3
"""Times `rustc --emit=metadata` on tables of 128 conditions and about 500 rows, with an unoptimised macro.

Run it from the workspace's root. A figure is the least processor time of three runs: first until the macro has
expanded, then with rustc's checking of what it emits. The exit status is 1 if an expansion takes a second or more.
"""

import json
import os
import random
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

CONDITIONS = [f"A{number}" for number in range(128)]
CHAIN = [f"A{number + 1} implies A{number}" for number in range(127)]


def row(name, condition="", value=""):
    return f"| {name} | {condition} | {value} | | |"


NEEDED_ROWS = [
    row("Request-Line"),
    row(".Method", value='"INFO"'),
    row(".Request-URI", value='"sip:a@b"'),
    row("Via", value='"SIP/2.0/UDP h;branch=z9hG4bK1"'),
    row("From", value='"sip:a@b"'),
    row(".tag", value="any"),
    row("To", value='"sip:a@b"'),
    row("Call-ID", value="any"),
    row("CSeq"),
    row(".value", value="1"),
    row(".method", value='"INFO"'),
    row("Max-Forwards", value="70"),
]


def group(number, conditions):
    return [row(f'"X-{number}"')] + [row(".value", when, f'"v{count}"') for count, when in enumerate(conditions)]


def small_groups():
    def conditions(a):
        return [f"A{a}", f"A{a} AND A{(a + 41) % 128}", f"NOT A{a}", f"NOT A{a} AND A{(a + 77) % 128}"]

    return [line for number in range(100) for line in group(number, conditions(number))]


def exactly_ones(size):
    return [f"exactly_one({', '.join(CONDITIONS[start:start + size])})" for start in range(0, 128, size)]


def random_table(count):
    """Relations of three conditions each, and rows, that three hidden selections keep legal."""
    rng = random.Random(count)
    hidden = [[rng.random() < 0.5 or number % 3 == which for number in range(128)] for which in range(3)]

    def term(number, holds):
        return CONDITIONS[number] if holds else f"NOT {CONDITIONS[number]}"

    relations, rows = [], []
    while len(relations) < count:
        (a, x), (b, y), (c, z) = [(number, rng.random() < 0.5) for number in rng.sample(range(128), 3)]
        if all(state[a] != x or state[b] != y or state[c] == z for state in hidden):
            relations.append(f"{term(a, x)} AND {term(b, y)} implies {term(c, z)}")
    for number in range(125):
        state = rng.choice(hidden)
        a, b, c = [term(condition, state[condition]) for condition in rng.sample(range(128), 3)]
        rows += group(number, [f"override {a} AND {b} AND {c}"])
        rows += [row(f'"Y-{number}"', a, '"y"'), row(f'"Z-{number}"', f"{b}, {c}", '"z"')]
    return relations, rows


SHAPES = {
    "no rows": ([], []),
    "100 small groups": ([], small_groups()),
    "488 headers": ([], [row(f'"X-{n}"', f"A{n % 128} AND NOT A{(n + 9) % 128}", '"v"') for n in range(488)]),
    "500 members": ([], [row("Supported")] + [row(".option-tag", f"A{n % 128}", f'"t{n}"') for n in range(500)]),
    "500 exclusive rows": (exactly_ones(64), group(0, [f"A{n % 64} AND A{64 + n // 64}" for n in range(500)])),
    "chain of 128": (CHAIN, [line for number in range(4) for line in group(number, CONDITIONS[:124])]),
    "32 exactly_one": (exactly_ones(4), small_groups()),
    "32 exactly_one, linked": (
        exactly_ones(4) + [f"A{n} implies (A{n + 5}, A{n + 6})" for n in range(0, 120, 4)],
        small_groups(),
    ),
    "128 random relations": random_table(128),
    "300 random relations": random_table(300),
}


def build_library():
    command = ["cargo", "build", "-p", "sip-template", "--message-format=json"]
    lines = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    files = [name for line in lines for name in json.loads(line).get("filenames", [])]
    return Path(next(name for name in files if name.endswith("libsip_template.rlib")))


def processor_seconds(command):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, check=True, env=dict(os.environ, RUSTC_BOOTSTRAP="1"))
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main():
    library, slowest = build_library(), 0
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "table.rs")
        command = ["rustc", "--edition=2024", "--crate-type=lib", "--emit=metadata", "--out-dir", folder, source]
        command += ["-L", library.parent / "deps", "--extern", f"sip_template={library}"]
        for name, (relations, rows) in SHAPES.items():
            body = "\n".join([f"conditions {{ {', '.join(CONDITIONS + relations)} }}"] + NEEDED_ROWS + rows)
            source.write_text(f"sip_template::sip_template! {{ pub template Large {{ {body} }} }}")
            expansion = min(processor_seconds(command + ["-Zno-analysis"]) for _ in range(3))
            check = min(processor_seconds(command) for _ in range(3))
            slowest = max(slowest, expansion)
            print(f"{name:24} {len(NEEDED_ROWS + rows):4} rows  expansion {expansion:.2f} s  check {check:.2f} s", flush=True)
    return int(slowest >= 1)


if __name__ == "__main__":
    sys.exit(main())
