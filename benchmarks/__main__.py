"""Time exactzonal beside the plain definitions and the installed peers: python -m benchmarks."""

import argparse
import json
import subprocess
import sys
from math import isclose
from pathlib import Path

from benchmarks.calls import CALLS
from exactzonal.core.export import Sheet

RIVALS = {"table": ("plain", "sage", "jackpolynomials"), "hyper": ("plain", "pyhypergeomatrix")}
ABSENT, TOO_SLOW = "not installed", "over the limit"


def measure(who, work, arguments, options):
    """Return the fastest of some cold runs as [seconds, megabytes, value], or why there is none."""
    is_ours = who == "exactzonal"
    for python in [sys.executable, *options.peer_python]:
        command = [python, "-m", "benchmarks.contestants", who, work, json.dumps(arguments)]
        runs = []
        while len(runs) < options.repeat and sum(run[0] for run in runs) < 10:
            with subprocess.Popen(
                command, stdout=subprocess.PIPE, cwd=Path(__file__).parents[1]
            ) as child:
                if not child.stdout.readline():
                    break
                try:
                    child.wait(None if is_ours else options.limit)
                except subprocess.TimeoutExpired:
                    child.kill()
                    return TOO_SLOW
                runs.append(json.loads(child.stdout.read()))
        if runs:
            return min(runs, key=lambda run: run[0])
    return ABSENT


def race(work, cases, options):
    """Print one table of cases in growing order; return the seconds of each contestant."""
    rows, curves, stopped = [], {who: [] for who in ("exactzonal", *RIVALS[work])}, {}
    for label, arguments in cases.items():
        seconds, megabytes, value = measure("exactzonal", work, arguments, options)
        curves["exactzonal"].append((label, seconds))
        rows.append([str(label), f"{seconds:.3g}", f"{megabytes:.0f}"])
        for who in RIVALS[work]:
            if isinstance(run := stopped.get(who) or measure(who, work, arguments, options), str):
                rows[-1].append(stopped.setdefault(who, run))
                continue
            if value is not None and not isclose(run[2], value, rel_tol=1e-9):
                sys.exit(f"{who} disagrees on {work} {arguments}: {run[2]} against {value}")
            curves[who].append((label, run[0]))
            rows[-1].append(f"{run[0] / seconds:,.1f} x")
    return rows, curves


def show(title, columns, rows):
    print(Sheet("markdown", title, columns).render(rows), flush=True)


def draw(path, panels):
    from matplotlib import pyplot

    figure, axes = pyplot.subplots(1, len(panels), figsize=(9, 3.4), layout="constrained")
    colours = {}
    for ax, (title, across, curves) in zip(axes, panels):
        for who, points in curves.items():
            colour = colours.setdefault(who, f"C{len(colours)}")
            if points:
                ax.semilogy(*zip(*points), marker="o", label=who, color=colour)
        ax.set(title=title, xlabel=across, ylabel="CPU seconds")
        ax.legend(fontsize="small")
    figure.savefig(path, dpi=100)


def other_work(options):
    larger = {
        "1F1(2; 13; [12.5, 20, 30])": [2, 13, [12.5, 20, 30], 103],
        "1F1(3; 9.5; [5, 10, 15, 20, 25])": [3, 9.5, [5, 10, 15, 20, 25], 124],
    }
    show(
        "Larger roots",
        ("value", "seconds", "MB", *RIVALS["hyper"]),
        race("hyper", larger, options)[0],
    )
    runs = ((name, measure("exactzonal", "call", [name], options)) for name in CALLS)
    show(
        "Other work",
        ("work", "seconds", "MB"),
        [(n, f"{r[0]:.2g}", f"{r[1]:.0f}") for n, r in runs],
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-python", action="append", default=[], help="a Python with peers")
    parser.add_argument("--limit", type=float, default=20, help="seconds that a rival may take")
    parser.add_argument("--repeat", type=int, default=3, help="cold runs, of which the best counts")
    parser.add_argument("--quick", action="store_true", help="a few small cases only")
    parser.add_argument("--plot", help="draw time against degree and against m in this file")
    options = parser.parse_args()
    degrees = (6, 12) if options.quick else (4, 6, 8, 12, 16, 20, 25, 30)
    sizes = (1, 2) if options.quick else (1, 2, 3, 4, 6, 8, 10, 12)
    panels = [
        ("All zonal polynomials of one degree", "degree", "table", {k: [k] for k in degrees}),
        (
            "1F1(5.5; 11.5; [0.5, 1, ..., m/2])",
            "m",
            "hyper",
            # The rivals are told a degree that gives about 15 digits.
            {m: [5.5, 11.5, [i / 2 for i in range(1, m + 1)], 8 + 5 * m] for m in sizes},
        ),
    ]
    drawn = []
    for title, across, work, cases in panels:
        rows, curves = race(work, cases, options)
        show(title, (across, "seconds", "MB", *RIVALS[work]), rows)
        drawn.append((title, across, curves))
    if not options.quick:
        other_work(options)
    if options.plot:  # last, because a child's peak memory starts from that of this process
        draw(options.plot, drawn)


if __name__ == "__main__":
    main()
