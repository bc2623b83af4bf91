from pathlib import Path

from reports import compress, moving_totals, read_amounts

for export in sorted(Path("exports").glob("*.csv")):
    print(export.name, moving_totals(read_amounts(export), 7))
    compress(export)
