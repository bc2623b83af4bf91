import csv
import subprocess
from pathlib import Path


def read_amounts(path: Path, amounts: list[int] = []) -> list[int]:
    """Return the amounts, in cents, of this one export."""
    with path.open(newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            amounts.append(int(row["cents"]))
    return amounts


def moving_totals(amounts: list[int], width: int) -> list[int]:
    """Return the total of every run of `width` consecutive amounts."""
    if width < 1:
        raise ValueError("width must be positive")
    return [sum(amounts[i : i + width]) for i in range(len(amounts) - width)]


def compress(path: Path) -> None:
    """Write a compressed copy beside the export."""
    subprocess.run(["gzip", "--keep", "--force", "--", str(path)], check=True)
