"""Write seedlings.csv: simulated data, not measurements. Four groups of nine, three responses."""

from pathlib import Path
from random import Random

SHIFTS = {
    "control": (0, 0, 0),
    "low": (0.8, 0.2, 0.3),
    "medium": (1.1, 1.3, 0.2),
    "high": (1, 1.8, 1.4),
}

random, lines = Random(2026), ["treatment,height,leaf_area,root_mass"]
for group, shifts in SHIFTS.items():
    for _ in range(9):
        vigour = random.gauss(0, 0.6)  # shared by the responses, which correlates them
        x, y, z = (shift + vigour + random.gauss(0, 0.8) for shift in shifts)
        lines.append(f"{group},{24 + 3 * x:.1f},{41 + 6 * y:.1f},{2.4 + 0.4 * z:.2f}")
Path(__file__).with_name("seedlings.csv").write_text("\n".join(lines) + "\n")
