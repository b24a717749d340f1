"""asn1tools as an oracle for the MSD codec.

Each line of standard input is a JSON object: a `value`, and the `bytes` that the Rust encoder made of it.
Each line of output has what asn1tools `decoded` from those bytes, and its own encodings of the value:
`plain`, and `varied` with random extension additions and with defaults written out.
"""

import copy
import json
import random
import re
import sys
from pathlib import Path

import asn1tools
from asn1tools.codecs import ber

STORES = ["gasoline", "diesel", "naturalGas", "propane", "electric", "hydrogen", "other"]
ADDITIONS = [
    ("BOOLEAN", lambda: random.random() < 0.5),
    ("INTEGER (0..1000)", lambda: random.randrange(1001)),
    ("OCTET STRING", lambda: random.randbytes(random.randrange(6))),
]


def later_edition(count):
    """The schema with `count` additions to each extensible sequence and 300 to each enumeration."""
    members = "".join(f", addition{n} {ADDITIONS[n % 3][0]} OPTIONAL" for n in range(count))
    vehicles = "".join(f", extension{n}" for n in range(300))
    schema = Path(__file__).with_name("msd.asn").read_text()
    schema = re.sub(r"(ENUMERATED \{[^}]*\.\.\.)", r"\1" + vehicles, schema)
    schema = re.sub(r"(SEQUENCE \{[^}]*\.\.\.)", r"\1" + members, schema)
    return asn1tools.compile_string(schema, "uper")


# A count of additions takes a longer form from 65 on.
EDITIONS = {count: later_edition(count) for count in (0, 1, 3, 64, 65)}


def encode(codec, value):
    message = copy.deepcopy(value)
    version = message.pop("version")
    if additional := message.get("additional"):
        arcs = map(ber.encode_object_identifier_subidentifier, additional["oid"])
        additional["oid"] = b"".join(map(bytes, arcs))
        additional["data"] = bytes(additional["data"])
    body = codec.encode(f"Message{version}", message, check_constraints=True)
    return list(codec.encode("Envelope", {"version": version, "message": body}))


def decode(codec, data):
    envelope = codec.decode("Envelope", bytes(data))
    message = codec.decode(f"Message{envelope['version']}", envelope["message"], check_constraints=True)
    if additional := message.get("additional"):
        arcs, offset = [], 0
        while offset < len(additional["oid"]):
            arc, offset = ber.decode_object_identifier_subidentifier(additional["oid"], offset)
            arcs.append(arc)
        message["additional"] = {"oid": arcs, "data": list(additional["data"])}
    return {"version": envelope["version"], **message}


def vary(value):
    count = random.choice(list(EDITIONS))
    value = copy.deepcopy(value)
    structure = value["structure"]
    for store in random.sample(STORES, random.randrange(8)):
        structure["propulsion"].setdefault(store, False)
    if random.random() < 0.5:
        structure.setdefault("occupants", 255)
    for sequence in (value, structure, structure["propulsion"]):
        for n in random.sample(range(count), random.randint(0, min(count, 2))):
            sequence[f"addition{n}"] = ADDITIONS[n % 3][1]()
    return encode(EDITIONS[count], value)


random.seed(15722)
for line in sys.stdin.readlines():
    case = json.loads(line)
    decoded, plain = decode(EDITIONS[0], case["bytes"]), encode(EDITIONS[0], case["value"])
    print(json.dumps({"decoded": decoded, "plain": plain, "varied": vary(case["value"])}))
