"""Writes the invented ground and storm of this folder: python3 make-data.py"""
from math import cos, exp, pi, sin

EAST, NORTH = 512000, 6104000


def from_river(x, y):
    return y - 110 - 25 * sin(2 * pi * x / 500)


def land(x, y):
    hills = 9e-6 * max(y - 215, 0) ** 3 + 1.5e-3 * max(60 - y, 0) ** 2
    return 82 - 0.003 * x + 0.003 * abs(from_river(x, y)) + hills * (1 + 0.25 * cos(x / 35))


def river_bed(x, y):
    """A survey from a boat sees under the water, and nothing far from it."""
    across = from_river(x, y)
    return land(x, y) - 1.3 * cos(pi * across / 48) ** 2 * (abs(across) < 24) if abs(across) < 32 else None


def write_grid(name, height, south, north, size):
    columns, rows = 500 // size, (north - south) // size
    with open(name, "w") as file:
        print(f"ncols {columns}\nnrows {rows}\nxllcorner {EAST}\nyllcorner {NORTH + south}\ncellsize {size}\nNODATA_value -9999", file=file)
        for row in range(rows):
            values = (height((column + 0.5) * size, north - (row + 0.5) * size) for column in range(columns))
            print(*("-9999" if value is None else f"{value:.2f}" for value in values), file=file)


write_grid("land.asc", land, 0, 300, 10)
write_grid("river.asc", river_bed, 50, 170, 5)
with open("storm.csv", "w") as file:
    print("seconds,rain mm/h,river m3/s", file=file)
    for t in range(0, 1201, 60):
        print(f"{t},{90 * exp(-((t - 240) / 150) ** 2):.0f},{8 + 142 * exp(-((t - 600) / 200) ** 2):.0f}", file=file)
