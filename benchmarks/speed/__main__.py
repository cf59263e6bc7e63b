"""Time whole HTTP steps beside their yardsticks, and print the tables of docs/performance.md."""

import argparse
from pathlib import Path

from benchmarks.decisions.tables import TABLES
from benchmarks.speed import harness, load, scale, studies, targets


def main() -> None:
    parts = {
        "hundred": targets.hundred,
        "factors": lambda: targets.factors(*_screen(given.data)),
        "searched": lambda: targets.searched(*_screen(given.data)),
        "outcomes": lambda: targets.outcomes(*_screen(given.data)),
        "correlated": targets.correlated,
        "grids": targets.grids,
        "million": targets.million,
        "portfolios": targets.portfolios,
        "long-log": targets.long_log,
        "many-studies": targets.many_studies,
        "sizes": scale.sizes,
        "cache-misses": scale.cache_misses,
        "first-requests": scale.first_requests,
        "load": load.rows,
    }
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"all by default: {', '.join(parts)}")
    parser.add_argument(
        "--data", type=Path, help="the folder that holds direct-arylation; else a made-up screen is timed"
    )
    given = parser.parse_args()
    for unknown in set(given.parts) - parts.keys():
        parser.error(f"{unknown!r} is not a part. Name some of: {', '.join(parts)}.")
    printed_header = None
    for name in given.parts or parts:
        if (header := load.HEADER if name == "load" else harness.HEADER) != printed_header:
            print(f"\n{header}")
            printed_header = header
        for row in parts[name]():
            print(row, flush=True)


def _screen(data: Path | None) -> tuple[studies.Screen, str]:
    if data is None:
        return studies.made_up_screen((4, 12, 4, 3, 3)), "A made-up screen of 1,728"
    return TABLES["direct-arylation"].read(data), "Direct arylation"


if __name__ == "__main__":
    main()
