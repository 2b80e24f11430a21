"""Damage files of every kind, and check that each gives a result or a refusal, within time and memory.

    python -m tests.files.fuzzing --cases 20000 [--first SEED]

A case follows from its seed alone, and is read in a process of its own, as a large upload is.
"""

import argparse
import io
import json
import os
import random
import resource
import signal
import sys
import traceback
import warnings
import zipfile
from collections import Counter
from contextlib import suppress

from tests.files import test_exports, test_kinds, test_layouts
from tests.files.reading import history, item_list, old_workbook, open_document, packed, workbook
from upick.errors import Problem
from upick.files import ReadOptions
from upick.files.floor_plan import read_floor_plan

MOST_SECONDS = 10
MOST_BYTES = 2**30
READ, REFUSED, FAILED = range(3)

ROWS = [
    ["order", "sku", "qty", "UOM", "Conversion factor", "date", "status", "weight", "ean", "level", "pinned"],
    ["1", "A", "1.250,0", "Box", 12, "14.03.2024 08:26", "paid", "3 g", "0012|0013", 2, "yes"],
    ["", "B", "2-", "", "", "", "", "1,5 kg", "#N/A", "", ""],
    ["1", "C", 2, "pcs", 1, "14.09.2024", "void", 0.5, 4006381333931, 1, "no"],
]
FLOOR_PLAN = (
    "code,shelf,offset (mm),level,stacked,size,max_weight,length,width\n"
    "K-1,L,650,1,False,pallet,500 kg,9,4\nK-2,L,650,2,True,,,9,4\nK-3,R,1.2 m,1,,,,9,4\n"
)
PIECES = [
    *(bytes([byte]) for byte in b"\0\n\r\"',;.-|[]{}<>&09e\xe4\xff\x7f\t"),
    *(b"1e999", b"9" * 30, b"-1e12", b"nan", b"#N/A", b"<table>", b"<![", b"null", "²٣".encode()),
]
OPTIONS = [
    *({"layout": layout} for layout in ("lines", "no_header", "baskets", "items_across", "column_per_item")),
    *({"list_separator": mark} for mark in ("comma", "space")),
    {"conflicts": "skip", "mixed_units": "pieces_only", "decimal": "comma"},
    {"columns": {"order": "column 1", "sku": "sku"}},
]


def floor_plan(content, **options):
    return read_floor_plan(io.BytesIO(content), ReadOptions(**options))


def samples():
    books = [workbook([("E2", "[h]:mm")], lines=ROWS), old_workbook(ROWS), open_document(ROWS)]
    rich = [test_layouts.text(ROWS, ";"), json.dumps(ROWS), test_exports.SHOP, FLOOR_PLAN, *books]
    whole = [*test_kinds.SAME.values(), *test_layouts.SAME.values(), *rich * 6]
    return [content.encode() if isinstance(content, str) else content for content in whole]


def damage(content, chance):
    if content.startswith(b"PK") and chance.random() < 0.8:
        # Damage from outside only ever fails the archive's checksum.
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = {name: archive.read(name) for name in archive.namelist() if "docProps" not in name}
        name = chance.choice([name for name in parts if "theme" not in name])
        return packed(parts | {name: damage(parts[name], chance)})
    if chance.random() < 0.2:
        return content[: chance.randrange(len(content))]
    damaged = bytearray(content)
    # An xls file is mostly padding, and any change of its length breaks all of it.
    is_xls = content.startswith(b"\xd0\xcf")
    places = [place for place, byte in enumerate(content) if byte not in (0, 32, 255) or not is_xls]
    for _ in range(chance.randint(1, 4)):
        place, other = chance.choice(places), chance.choice(places)
        if is_xls:
            damaged[place] = chance.randrange(256)
        else:
            piece = chance.choice([*PIECES, b"", content[other : other + 20]])
            damaged[place : place + chance.randint(0, 3)] = piece
    return bytes(damaged)


def read(content, options):
    outcome = REFUSED
    for reader in (history, item_list, floor_plan):
        with suppress(Problem):
            found = reader(content, **options)
            assert found.report.rows > 0
            assert reader is not history or found.quantities.min() > 0
            outcome = READ
    return outcome


def run_case(seed, files):
    chance = random.Random(seed)
    content = damage(chance.choice(files), chance)
    options = chance.choice(OPTIONS) if chance.random() < 0.3 else {}
    if not (child := os.fork()):
        resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, MOST_BYTES))
        resource.setrlimit(resource.RLIMIT_CPU, (MOST_SECONDS, MOST_SECONDS))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())
        try:
            os._exit(read(content, options))
        except BaseException:
            print(traceback.format_exc(limit=-3), flush=True)
            os._exit(FAILED)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    # The workbook library aborts at the memory limit, which the service answers with a 413.
    if status == -signal.SIGABRT and content.startswith((b"PK", b"\xd0\xcf")):
        return "stopped at the memory limit"
    if status not in (READ, REFUSED):
        print(f"Seed {seed} failed with {status}: {options} {content[:200]!r}", flush=True)
    return {READ: "read", REFUSED: "refused"}.get(status, "failed")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=20_000)
    parser.add_argument("--first", type=int, default=0)
    given, files = parser.parse_args(), samples()
    warnings.simplefilter("error", RuntimeWarning)
    # Patterns are compiled once, and not in every child.
    for content in set(files):
        read(content, {})
    outcomes = Counter(run_case(seed, files) for seed in range(given.first, given.first + given.cases))
    print(json.dumps(outcomes))
    return bool(outcomes["failed"])


if __name__ == "__main__":
    sys.exit(main())
