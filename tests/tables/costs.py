"""What workbooks of awkward shapes cost a real server. Run `python -m tests.tables.costs [WORD...]` on Linux.

Each goes to the preview route of a fresh server. Words choose the shapes whose names hold one of them.
"""

import random
import struct
import sys
import tempfile
import time
from pathlib import Path

import psutil

from tests.processes import Server
from tests.tables.workbooks import ods_of, packed, unpacked, xls_of, xlsx_of

ONE = "<c><v>1</v></c>"
PADDED = "<c" + ' a=""' * 18 + "><v>1</v></c>"
# Past the limit of columns. A reader meets it last, after all the rest.
FAR = '<row><c r="XFD1"><v>1</v></c></row>'
ODS_ONE = '<table:table-cell office:value-type="float" office:value="1"/>'
ODS_FAR = (
    f'<table:table-row><table:table-cell table:number-columns-repeated="2000"/>{ODS_ONE}</table:table-row>'
)


def ods_sheet(rows):
    return ods_of(f'<table:table table:name="a">{rows}</table:table>')


def xls_numbers(row, first, count):
    numbers = struct.pack("<HI", 15, 6) * count
    return (
        struct.pack("<4H", 0xBD, 6 + len(numbers), row, first)
        + numbers
        + struct.pack("<H", first + count - 1)
    )


def many_sheets():
    parts = unpacked(xlsx_of(f"<row>{ONE * 1001}</row>" * 20))
    sheets = "".join(f'<sheet name="s{number}" r:id="rId1"/>' for number in range(2000))
    return packed(parts | {"xl/workbook.xml": f"<workbook><sheets>{sheets}</sheets></workbook>"})


def with_part(name, content):
    return packed(unpacked(xlsx_of(FAR)) | {name: content})


def filled(count, step=1):
    """A graph's edges with four cells each, `step` rows and columns apart."""
    letters = "ABCD" if step == 1 else ("A", "IP", "SF", "ALL")
    rows = [("from", "to", "mean", "sd"), *((n, n + 1, n % 7, 1) for n in range(count // 4))]
    return xlsx_of(
        "".join(
            f'<row r="{number * step}">'
            + "".join(
                f'<c r="{letter}{number * step}" t="{"n" if number > 1 else "str"}"><v>{cell}</v></c>'
                for letter, cell in zip(letters, row, strict=True)
            )
            + "</row>"
            for number, row in enumerate(rows, 1)
        )
    )


SHAPES = {
    "xlsx, one row of 4.9 million empty cells": lambda: xlsx_of(f"<row>{'<c/>' * 4_900_000}</row>"),
    "xlsx, 4.9 million empty rows": lambda: xlsx_of("<row/>" * 4_900_000 + FAR),
    "xlsx, 3 million cells": lambda: xlsx_of(f"<row>{ONE * 30}</row>" * 100_000),
    "xlsx, 2.4 million cells and a far one": lambda: xlsx_of(f"<row>{ONE * 30}</row>" * 80_000 + FAR),
    "xlsx, the same in 250 MB of XML": lambda: xlsx_of(f"<row>{PADDED * 30}</row>" * 80_000 + FAR),
    "xlsx, 250 MB of shared text": lambda: xlsx_of(FAR, strings=f"<si><t>{'a' * 90}</t></si>" * 2_400_000),
    "xlsx, one text in 2.4 million cells": lambda: xlsx_of(
        ("<row>" + '<c t="s"><v>0</v></c>' * 30 + "</row>") * 80_000, strings=f"<si><t>{'a' * 999}</t></si>"
    ),
    "xlsx, 4.9 million merged cells": lambda: xlsx_of(FAR, after='<mergeCell ref="A1:A9"/>' * 4_900_000),
    "xlsx, 2,000 sheets": many_sheets,
    "xlsx, a link of 250 MB": lambda: with_part(
        "_rels/.rels", f'<Relationship Id="{"&#97;" * 50_000_000}"/>'
    ),
    "xlsx, 1.4 million styles": lambda: with_part(
        "xl/styles.xml",
        "<cellXfs>" + '<xf fontId="0" fillId="0" borderId="0" numFmtId="0"/>' * 1_400_000 + "</cellXfs>",
    ),
    "xlsx, 250 MB in one cell": lambda: xlsx_of(f"<row><c><v>{'1' * 250 * 2**20}</v></c></row>"),
    "xlsx, 60 MB that do not pack": lambda: with_part(
        "xl/media/photo.png", random.Random(0).randbytes(60 * 2**20)
    ),
    "xlsx, 300 MB unpacked": lambda: xlsx_of(" " * 300 * 2**20),
    "ods, one cell a billion times": lambda: ods_sheet(
        '<table:table-row table:number-rows-repeated="1000000">'
        + ODS_ONE.replace("/>", ' table:number-columns-repeated="1000"/></table:table-row>')
    ),
    "ods, 4 million cells in 240 MB of XML": lambda: ods_sheet(
        f"<table:table-row>{ODS_ONE * 40}</table:table-row>" * 100_000
    ),
    "ods, 1.3 million cells and a far one": lambda: ods_sheet(
        f"<table:table-row>{ODS_ONE * 30}</table:table-row>" * 43_000 + ODS_FAR
    ),
    "xls, 4 million cells": lambda: xls_of(b"".join(xls_numbers(row, 0, 250) for row in range(16_000))),
    "xls, 16 million cells with the empty ones": lambda: xls_of(
        xls_numbers(1, 0, 256) + b"".join(xls_numbers(row, 234, 22) for row in range(2, 65_000))
    ),
    "xls, one text in 1.4 million cells": lambda: xls_of(
        b"".join(struct.pack("<5HI", 0xFD, 10, at // 40, at % 40, 15, 0) for at in range(1_400_000))
    ),
    "xls, 5 million empty records": lambda: xls_of(b"\1\1\0\0" * 5_000_000),
    "within the limits, 10,000 cells": lambda: filled(10_000),
    "within the limits, 100,000 cells": lambda: filled(100_000),
    "within the limits, 100,000 cells spread over a billion": lambda: filled(100_000, 40),
    "within the limits, 1,000,000 cells": lambda: filled(1_000_000),
}


def megabytes(process, name):
    lines = Path(f"/proc/{process.pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(name)) / 1024


def measure(server, data):
    """The status, the seconds on the clock and of the processor, and the MB before and at the peak."""
    process = psutil.Process(server.process.pid)
    # Starts the kernel's record of the peak afresh.
    Path(f"/proc/{process.pid}/clear_refs").write_text("5")
    before, used, start = megabytes(process, "VmRSS"), sum(process.cpu_times()[:2]), time.perf_counter()
    with server.client() as client:
        answer = client.post("/v1/studies/from-table/preview", files={"file": data})
    seconds = time.perf_counter() - start, sum(process.cpu_times()[:2]) - used
    return answer.status_code, *seconds, before, megabytes(process, "VmHWM")


def main(words):
    with tempfile.TemporaryDirectory() as folder:
        print(f"{'Shape':56} File MB  Status  Clock s   CPU s  MB before  MB at peak")
        for name, make in SHAPES.items():
            if not words or any(word in name for word in words):
                data = make()
                with Server(f"sqlite:///{folder}/costs.db") as server:
                    figures = "{:7} {:8.2f} {:7.2f} {:10.0f} {:11.0f}".format(*measure(server, data))
                print(f"{name:56} {len(data) / 2**20:7.1f} {figures}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
