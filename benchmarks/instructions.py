"""Count the decoders' instructions on 64-bit ARM, under qemu-user, where time means nothing.

Give the command that runs an ARM Python with the project's libraries, and checkouts whose kernels
were compiled for it. The figure is the instructions that one more iteration takes, for each edge of
a vector of frames.
"""

import argparse
import os
import re
import shlex
import subprocess
from pathlib import Path

from catalog.cli.terminal import print_table

# It prints the addresses of the decoders, and with an argument then decodes between markers.
PROGRAM = """
import os, sys
import numpy as np
import catalog

codes = [catalog.standard(name) for name in ("wifi-648-r1_2", "wifi-648-r5_6")]
link = dict(decoder="nms", schedule="layered", posteriors=False)
catalog.Decoder(codes[0], **link)
maps = [line.split()[0].split("-") for line in open("/proc/self/maps") if "/decoders_" in line]
print(f"0x{maps[0][0]}..0x{maps[-1][1]}")
for code in codes * int(sys.argv[1]):
    for arithmetic, lanes in (("int8", 16), ("int16", 8), ("float32", 4)):
        llrs = np.random.default_rng(0).normal(0, 2, (16 * lanes, code.n)).astype(np.float32)
        for iterations in (1, 2):
            decoder = catalog.Decoder(code, arithmetic=arithmetic, iterations=iterations, **link)
            # Frames side by side, by either name of the limit.
            decoder._batches.break_even_frames = decoder._batches.singly_below = 0
            os.write(2, b"BEGIN\\n")
            decoder.decode(llrs)
            os.write(2, f"END {code.rate:.2f} {arithmetic} {16 * code.edges}\\n".encode())
"""


def counted(python: list[str], checkout: Path) -> dict[tuple[str, str], float]:
    """Return the figure by code rate and arithmetic."""
    command = [*python, "-c", PROGRAM]
    # The addresses repeat once the bytecode is cached, if the hashes do.
    steady = os.environ | {"PYTHONHASHSEED": "0"}
    for _ in range(2):
        printed = subprocess.check_output([*command, "0"], cwd=checkout, env=steady, text=True)
    addresses = printed.strip()
    logging = steady | {"QEMU_LOG": "in_asm,exec,nochain", "QEMU_DFILTER": addresses}
    log = subprocess.run([*command, "1"], cwd=checkout, env=logging, capture_output=True, text=True)
    if log.returncode or log.stdout.strip() != addresses:
        raise SystemExit(f"the decoders moved, or the run failed:\n{log.stdout}{log.stderr[-500:]}")
    # A block is listed when it is translated, and named each time that it runs.
    sizes, block, total, figures = dict[int, int](), None, 0, dict[tuple[str, str], float]()
    for line in log.stderr.splitlines():
        if line.startswith("IN:"):
            block = None
        elif line.startswith("0x"):
            address = int(line.partition(":")[0], 16)
            block = block or address
            sizes[block] = (address - block) // 4 + 1
        elif ran := re.match(r"Trace \d+: \S+ \[\w+/(\w+)/", line):
            total += sizes[int(ran[1], 16)]
        elif line == "BEGIN":
            total = 0
        elif line.startswith("END"):
            _, rate, arithmetic, edges = line.split()
            figures[rate, arithmetic] = total / int(edges) - figures.get((rate, arithmetic), 0)
    return figures


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="such as 'qemu-aarch64 -L ROOT ROOT/usr/bin/python3'")
    parser.add_argument("checkouts", type=Path, nargs="+")
    given = parser.parse_args()
    found = [counted(shlex.split(given.python), checkout) for checkout in given.checkouts]
    rows = [[*case, *(f"{one[case]:.1f}" for one in found)] for case in found[0]]
    columns = ["rate", "arithmetic", *(checkout.name for checkout in given.checkouts)]
    print_table(columns, rows, "Instructions for an edge of Wi-Fi 648 on ARM")
