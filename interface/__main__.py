"""`python -m bbforge`."""

from bbforge.cli import run

if __name__ == "__main__":
    run()
