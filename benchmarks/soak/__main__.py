"""Post through crashes and failovers, count, and print the table of docs/durability.md."""

import argparse
import signal
import sys
import time
from functools import partial

from benchmarks.soak.run import OutOfTime, Result, soak


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.soak",
        description=__doc__,
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    parser.add_argument("--observations", type=int, default=100_000, help="at least this many")
    parser.add_argument("--rounds", type=int, default=6, help="how often each fault strikes")
    parser.add_argument("--minutes", type=float, default=30, help="fail if the posting takes longer")
    parser.add_argument("--seed", type=int, default=0, help="of the values; the faults' moments vary anyway")
    given = parser.parse_args()
    # So that the servers and databases are stopped then too.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    started = time.monotonic()
    try:
        say = partial(print, file=sys.stderr)
        result = soak(given.observations, given.rounds, 60 * given.minutes, given.seed, say)
    except OutOfTime as error:
        sys.exit(f"FAILED. {error} Allow more with --minutes.")
    print(f"\nPostgres {result.postgres_version}, {time.monotonic() - started:.0f} s\n\n{table(result)}\n")
    print(*result.errors_logged[:5], "Passed." if result.passed else "FAILED.", sep="\n")
    sys.exit(not result.passed)


def table(result: Result) -> str:
    in_doubt = sum(len(post.values) for post in result.posts if not post.acknowledged)
    counts = {
        **result.struck,
        "Posts": len(result.posts),
        **{f"Failed attempts: {cause}": count for cause, count in sorted(result.setbacks.items())},
        "Observations acknowledged": result.acknowledged,
        "Of those, retracted": sum(post.retracted_id is not None for post in result.posts),
        "Observations in doubt, sent with no key": in_doubt,
        "Observations in the log": result.stored,
        **{name.capitalize(): result.faults[name] for name in ("lost", "doubled", "changed", "from nowhere")},
        "Errors in the servers' logs": len(result.errors_logged),
    }
    rows = [f"| {name} | {count:,} |" for name, count in counts.items()]
    rows.append(f"| Largest difference from the recount | {result.distance:.0e} |")
    return "\n".join(["| | Count |", "|---|--:|", *rows])


if __name__ == "__main__":
    main()
