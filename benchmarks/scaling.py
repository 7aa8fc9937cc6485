"""Time and memory of `compile` at ten times the gross code's qubits, and at ten times its cycles."""

import statistics

from compile_speed import ours

GROSS = "l=12, m=6, a=x^3+y+y^2, b=y^3+x+x^2"
TENFOLD = "l=24, m=30, a=x^3+y+y^2, b=y^3+x+x^2"
JOBS = {
    "Default outputs": [],
    "Error model and QPY": ["--emit", "dem,qpy"],
}


def main() -> None:
    print("| Job | Data qubits | Cycles | Seconds | MB |\n|---|---|---|---|---|")
    for job, options in JOBS.items():
        for code, qubits in ((GROSS, 144), (TENFOLD, 1440)):
            for cycles in (12, 120):
                runs = [ours(code, "--rounds", str(cycles), *options) for _ in range(3)]
                seconds, megabytes = map(statistics.median, zip(*runs, strict=True))
                print(f"| {job} | {qubits:,} | {cycles} | {seconds:.2f} | {megabytes:.0f} |")


if __name__ == "__main__":
    main()
