#!/usr/bin/env python3
"""Times `judge --json` beside tshark on made-up captures, and on ten times the calls.

Run it from the project's root. It needs tshark, and builds the example for release.
Times are the least CPU time of some runs, so that other work on the machine counts little.
"""

import json
import os
import struct
import subprocess
import sys
import tempfile

MESSAGES = 20_000
OPEN_CALLS = 50
SDP = "v=0\no=- 1 1 IN IP4 192.0.2.10\ns=-\nc=IN IP4 192.0.2.10\nt=0 0\nm=audio 49152 RTP/AVP 0\na=rtpmap:0 PCMU/8000\n"
FIELDS = ["frame.number", "ip.src", "ip.dst", "sip.Request-Line", "sip.Status-Line", "sip.Call-ID", "sip.CSeq"]


def call(number):
    """The messages of one call, each with whether the caller sends it."""

    def message(start_line, cseq, has_tag, more="", body=""):
        head = (
            f"{start_line}\nVia: SIP/2.0/UDP 192.0.2.10:5060;branch=z9hG4bK{number}-{cseq.replace(' ', '')}\n"
            f"From: Alice <sip:alice@example.test>;tag=a{number}\n"
            f"To: Bob <sip:bob@example.test>{f';tag=b{number}' if has_tag else ''}\n"
            f"Call-ID: {number}@192.0.2.10\nCSeq: {cseq}\n{more}"
        ) + ("Content-Type: application/sdp\n" if body else "")
        body = body.replace("\n", "\r\n")
        is_request = not start_line.startswith("SIP/")
        return is_request, (head.replace("\n", "\r\n") + f"Content-Length: {len(body)}\r\n\r\n{body}").encode()

    hops, alice, bob = "Max-Forwards: 70\n", "Contact: <sip:alice@192.0.2.10>\n", "Contact: <sip:bob@192.0.2.20>\n"
    return [
        message("INVITE sip:bob@example.test SIP/2.0", "1 INVITE", False, hops + alice, SDP),
        message("SIP/2.0 180 Ringing", "1 INVITE", True, bob),
        message("SIP/2.0 200 OK", "1 INVITE", True, bob, SDP),
        message("ACK sip:bob@192.0.2.20 SIP/2.0", "1 ACK", True, hops),
        message("BYE sip:bob@192.0.2.20 SIP/2.0", "2 BYE", True, hops),
        message("SIP/2.0 200 OK", "2 BYE", True),
    ]


def write_capture(path, count):
    groups = ([call(first + more) for more in range(OPEN_CALLS)] for first in range(0, count, OPEN_CALLS))
    messages = (message for group in groups for step in zip(*group) for message in step)
    with open(path, "wb") as file:
        file.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 101))
        for number, (is_from_caller, text) in zip(range(count), messages):
            hosts = [192, 0, 2, 10, 192, 0, 2, 20] if is_from_caller else [192, 0, 2, 20, 192, 0, 2, 10]
            packet = struct.pack(">BBHHHBBH8B", 0x45, 0, 28 + len(text), number & 0xFFFF, 0, 64, 17, 0, *hosts)
            packet += struct.pack(">HHHH", 5060, 5060, 8 + len(text), 0) + text
            file.write(struct.pack("<IIII", number // 1000, number % 1000 * 1000, len(packet), len(packet)) + packet)


def measure(command, count, runs, is_right):
    """The CPU seconds and the peak MiB of a command that must print a right line for each message."""
    results = []
    for _ in range(runs):
        with tempfile.TemporaryFile() as output:
            process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
            output.seek(0)
            if status != 0 or sum(map(is_right, output)) != count:
                sys.exit(f"{command[0]} did not give {count} right lines")
        results.append((usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024))
    return min(results)


def build():
    command = "cargo build -q --release -p sip-templates-3gpp --example judge --message-format=json-render-diagnostics"
    lines = subprocess.run(command.split(), check=True, stdout=subprocess.PIPE).stdout.splitlines()
    return [path for line in lines if (path := json.loads(line).get("executable"))][-1]


def main():
    judge = build()
    with tempfile.TemporaryDirectory() as folder:
        small, large = os.path.join(folder, "small.pcap"), os.path.join(folder, "large.pcap")
        write_capture(small, MESSAGES)
        write_capture(large, 10 * MESSAGES)
        tshark = ["tshark", "-r", small, "-Y", "sip", "-T", "fields", *(f"-e{field}" for field in FIELDS)]
        passes = lambda line: b'"verdict":"pass"' in line
        theirs = measure(tshark, MESSAGES, 2, lambda line: b"@192.0.2.10" in line)
        ours = measure([judge, small, "--json"], MESSAGES, 5, passes)
        longer = measure([judge, large, "--json"], 10 * MESSAGES, 3, passes)
    for name, count, (seconds, memory) in [("tshark", 1, theirs), ("judge", 1, ours), ("judge", 10, longer)]:
        print(f"{name:7}{count * MESSAGES:8} messages {seconds:7.3f} s {memory:6.1f} MiB")
    print(f"judge is {theirs[0] / ours[0]:.1f} times as fast as tshark")
    print(f"ten times the calls take {longer[0] / ours[0]:.1f} times as long")
    sys.exit(theirs[0] < 10 * ours[0] or longer[0] > 13 * ours[0] or longer[1] >= 64)


main()
