"""Paint the built-in pictures of bodies: bodies.py FOLDER. Needs numpy and Pillow.

A released picture never changes, so this writes to api/pictures only if told to. Shapes are given in the metres of
each preset, with y up, and a picture fills the box around its preset's outline.
"""

import json
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np

from canvas import Canvas, Colour, Gradient, Paint, ease, mix, ramp
from shapes import Array, curve, line, oval, poly, stroke

PRESETS = Path(__file__).resolve().parents[2] / "api/presets/body"
SQUARE = poly(-0.5, -0.5, 0.5, -0.5, 0.5, 0.5, -0.5, 0.5)


class Sheet:
    """A canvas that is painted in metres."""

    def __init__(self, outline: Array, width: int, height: int) -> None:
        self.canvas = Canvas(width, height)
        (left, bottom), (right, top) = outline.min(axis=0), outline.max(axis=0)
        self.origin: Array = np.array([left, top])
        self.scale: Array = np.array([width / (right - left), -height / (top - bottom)])
        self.x: Array = self.canvas.x / self.scale[0] + left
        self.y: Array = self.canvas.y / self.scale[1] + top

    def pixels(self, shape: Array) -> Array:
        return np.asarray((shape - self.origin) * self.scale)

    def fill(self, shape: Array, paint: Paint, alpha: float = 1, blur: float = 0, inside: Array | None = None) -> None:
        clip = None if inside is None else self.pixels(inside)
        self.canvas.fill(self.pixels(shape), paint, alpha, blur * self.scale[0], inside=clip)

    def across(self, left: float, right: float, *colours: Colour) -> Gradient:
        return lambda x, y: ramp((x / self.scale[0] + self.origin[0] - left) / (right - left), colours)

    def upward(self, bottom: float, top: float, *colours: Colour) -> Gradient:
        return lambda x, y: ramp((y / self.scale[1] + self.origin[1] - bottom) / (top - bottom), colours)

    def rivet(self, x: float, y: float, radius: float, dark: Colour, light: Colour) -> None:
        self.fill(disc(x, y - radius * 0.25, radius * 1.15), dark)
        self.fill(disc(x, y, radius), light)


def outline_of(preset: str) -> Array:
    return np.array(json.loads((PRESETS / f"{preset}.json").read_text())["fields"]["points"], dtype=float)


def disc(x: float, y: float, radius: float) -> Array:
    return np.asarray(oval(0, 0, 100) * radius / 100 + (x, y))


def slab(left: float, bottom: float, right: float, top: float, rounding: float = 0) -> Array:
    """A rectangle with round corners."""
    centres = [(right - rounding, top - rounding), (left + rounding, top - rounding),
               (left + rounding, bottom + rounding), (right - rounding, bottom + rounding)]
    corners = []
    for quarter, centre in enumerate(centres):
        turn = (quarter + np.linspace(0, 1, 12)) * np.pi / 2
        corners.append(np.column_stack([np.cos(turn), np.sin(turn)]) * rounding + centre)
    return np.vstack(corners)


def mirrored(right_half: Array) -> Array:
    return np.vstack([right_half, right_half[::-1] * (-1, 1)])


def plank(sheet: Sheet, rng: np.random.Generator, ends: Array, width: float, colour: Colour) -> None:
    """With its shadow, bevelled edges and grain."""
    board = stroke(ends, width)
    sheet.fill(stroke(ends, width + 0.02), "#4a2610", 0.55, blur=0.012)
    sheet.fill(stroke(ends, width + 0.012), "#6b3c1c")
    sheet.fill(board, mix(colour, "#ffe2ac", 0.5))
    sheet.fill(stroke(ends, width - 0.018), colour)

    along = ends[1] - ends[0]
    side = along[::-1] * (1, -1) / np.hypot(*along)
    for offset in np.linspace(-0.34, 0.34, 5) * width:
        share = np.linspace(rng.uniform(-0.2, 0.45), rng.uniform(0.6, 1.2), 50)[:, None]
        wander = 0.005 * np.sin(share * rng.uniform(7, 13) + rng.uniform(0, 6))
        grain = stroke(ends[0] + along * share + side * (offset + wander), 0, 0.007, 0)
        sheet.fill(grain, "#80461c", 0.38, inside=board)


def crate() -> Canvas:
    sheet, rng = Sheet(SQUARE, 512, 512), np.random.default_rng(7)
    sheet.canvas.wash("#6b3c1c")

    for y in np.linspace(-0.27, 0.27, 4):
        plank(sheet, rng, poly(-0.5, y, 0.5, y), 0.168, mix("#b4702f", "#c98a42", rng.uniform()))
    plank(sheet, rng, poly(-0.45, -0.45, 0.45, 0.45), 0.15, "#e0a455")
    for edge in (-0.428, 0.428):
        plank(sheet, rng, poly(edge, -0.52, edge, 0.52), 0.15, "#e3a95a")
    for edge in (-0.428, 0.428):
        plank(sheet, rng, poly(-0.52, edge, 0.52, edge), 0.15, "#eab366")

    bracket = poly(0.51, 0.51, 0.25, 0.51, 0.25, 0.41, 0.28, 0.38, 0.38, 0.38, 0.38, 0.28, 0.41, 0.25, 0.51, 0.25)
    for corner in SQUARE * 2:
        sheet.fill((bracket - 0.009) * corner, "#4d4a58")
        sheet.fill(bracket * corner, "#a9b6c6")
        sheet.fill((bracket + 0.008) * corner, "#7a889c")
        for x, y in poly(0.44, 0.44, 0.315, 0.445, 0.445, 0.315) * corner:
            sheet.rivet(x, y, 0.018, "#4d566a", "#dde6ef")
    return sheet.canvas


def ball() -> Canvas:
    sheet = Sheet(SQUARE, 512, 512)
    canvas = sheet.canvas
    radius = np.hypot(sheet.x, sheet.y) * 2
    x, y = sheet.x * 2 / np.maximum(radius, 1), sheet.y * 2 / np.maximum(radius, 1)
    z = np.sqrt(np.maximum(1 - x * x - y * y, 0))

    # The pole leans up and to the left, which bends the seams, so that it reads as a sphere however it turns.
    pole = np.array([-0.3, 0.42, 0.857])
    east = np.cross([0, 1, 0], pole) / np.hypot(pole[0], pole[2])
    north = np.cross(pole, east)
    u, v, w = (x * axis[0] + y * axis[1] + z * axis[2] for axis in (east, north, pole))
    longitude, from_axis = np.arctan2(v, u), np.hypot(u, v)

    canvas.wash("#fffaf0")
    for panel, colour in enumerate(("#ffc31f", "#1b86e8", "#f5413a")):
        off_middle = np.abs((longitude - panel * 2 * np.pi / 3 - 1.2 + np.pi) % (2 * np.pi) - np.pi)
        canvas.wash(colour, ease(-0.003, 0.003, (np.pi / 4.8 - off_middle) * from_axis))
    canvas.wash("#ddd5d0", ease(0.203, 0.197, from_axis) * (w > 0))
    canvas.wash("#fffaf0", ease(0.188, 0.182, from_axis) * (w > 0))

    canvas.wash("#4a3f86", 0.2 * (1 - z) ** 1.5)
    gleam = np.column_stack([np.cos(np.linspace(0.45, 1.25, 40)), np.sin(np.linspace(0.45, 1.25, 40))]) * 0.41
    sheet.fill(stroke(gleam, 0, 0.04, 0.05, 0.04, 0), "#ffffff", 0.55, blur=0.003)
    return canvas


def buoy() -> Canvas:
    sheet = Sheet(outline_of("buoy"), 384, 808)
    reds = ("#e0402f", "#ff7355", "#f2482f", "#dc3629", "#b92a2c")
    whites = ("#eee9e6", "#ffffff", "#fff8ee", "#ece4e0", "#c9c2cc")
    irons = ("#56647a", "#76869c", "#56647a", "#414b60")

    # The tower: two legs, their braces and a day mark.
    for low, high in ((0.33, 0.66), (0.66, 1.05)):
        for side in (-1, 1):
            foot, head = (side * (0.285 - 0.18 * (y - 0.34)) for y in (low, high))
            sheet.fill(line(foot, low, -head, high, 0.036), "#c22f2b")
    for side, colour in ((-1, "#f65a3e"), (1, "#d9352a")):
        sheet.fill(poly(0.33, 0.32, 0.25, 0.32, 0.125, 1.07, 0.195, 1.07) * (side, 1), colour)
    sheet.fill(mirrored(poly(0.262, 0.7, 0.214, 0.96)), sheet.across(-0.26, 0.26, *whites))
    sheet.fill(poly(0, 0.74, 0.085, 0.83, 0, 0.92, -0.085, 0.83), "#e63e2d")

    # The lamp.
    glass = sheet.across(-0.1, 0.1, "#ffc933", "#fff8c4", "#ffd83d", "#f5a623")
    sheet.fill(slab(-0.105, 1.13, 0.105, 1.34, 0.02), glass)
    for y in (1.19, 1.24, 1.29):
        sheet.fill(slab(-0.105, y - 0.004, 0.105, y + 0.004), "#e8961c", 0.6)
    sheet.fill(mirrored(poly(0.13, 1.325, 0.13, 1.355, 0.03, 1.44)), sheet.across(-0.13, 0.13, *reds))
    sheet.fill(disc(0, 1.45, 0.028), "#e63e2d")
    sheet.fill(slab(-0.22, 1.06, 0.22, 1.14, 0.025), sheet.across(-0.22, 0.22, *irons))

    # The float, on its counterweight.
    sheet.fill(mirrored(poly(0.1, -0.62, 0.4, -0.34, 0.4, -0.3)), sheet.across(-0.4, 0.4, *irons))
    bilge, shoulder = curve(0.38, -0.34, 0.485, -0.25, 0.485, -0.15), curve(0.485, 0.2, 0.485, 0.34, 0.38, 0.34)
    drum = mirrored(np.vstack([bilge, shoulder]))
    sheet.fill(drum, sheet.across(-0.5, 0.5, *reds))
    sheet.fill(slab(-0.5, 0.075, 0.5, 0.215), sheet.across(-0.5, 0.5, *whites), inside=drum)
    sheet.fill(slab(-0.5, -0.075, 0.5, -0.02), "#7a1c26", 0.35, blur=0.01, inside=drum)
    sheet.fill(slab(-0.5, -0.04, 0.5, 0.03, 0.03), sheet.across(-0.5, 0.5, *irons))
    for turn in np.linspace(-1.1, 1.1, 7):
        sheet.rivet(0.48 * np.sin(turn), 0.275, 0.013, "#a82626", "#ffa088")
    return sheet.canvas


def wheelhouse(sheet: Sheet) -> None:
    funnel = slab(-1.5, 1.28, -1.22, 1.66)
    sheet.fill(funnel, sheet.across(-1.5, -1.22, "#f7b52c", "#ffdb66", "#f9b92b", "#dc9320"))
    sheet.fill(slab(-1.5, 1.43, -1.22, 1.51), sheet.across(-1.5, -1.22, "#e8452f", "#ff6f52", "#c9302a"))
    sheet.fill(slab(-1.52, 1.59, -1.2, 1.68, 0.025), "#46536b")

    walls = slab(-1.64, 0.25, -0.8, 1.2)
    sheet.fill(walls, sheet.across(-1.64, -0.8, "#fff9ee", "#fdf3e2", "#eadfd0"))
    sheet.fill(slab(-1.7, 1.11, -0.7, 1.22), "#7c6f8c", 0.3, blur=0.012, inside=walls)
    for left, right in ((-1.55, -1.26), (-1.18, -0.89)):
        pane = slab(left + 0.025, 0.755, right - 0.025, 1.045, 0.035)
        sheet.fill(slab(left, 0.73, right, 1.07, 0.055), "#b9803f")
        sheet.fill(pane, sheet.upward(0.75, 1.05, "#2f7fc0", "#6cc3ee"))
        sheet.fill(line(left, 0.78, right - 0.06, 1.08, 0.06), "#ffffff", 0.45, inside=pane)
    sheet.fill(slab(-1.74, 1.18, -0.7, 1.3, 0.04), sheet.upward(1.18, 1.3, "#cc332b", "#f65c40"))


def lifebelt(sheet: Sheet, x: float, y: float) -> None:
    def bend(start: float, end: float) -> Array:
        turn = np.linspace(start, end, 60)
        return np.column_stack([x + 0.125 * np.cos(turn), y + 0.125 * np.sin(turn)])

    sheet.fill(stroke(bend(0, 6.2) - (0, 0.018), 0.08), "#10284a", 0.45, blur=0.008)
    for half in (0, np.pi):
        sheet.fill(stroke(bend(half - 0.1, half + np.pi + 0.1), 0.078), "#fff9ee")
    for start in np.arange(4) * np.pi / 2 + 0.42:
        sheet.fill(stroke(bend(start, start + 0.73), 0.08), "#f5562f")


def boat() -> Canvas:
    sheet = Sheet(outline_of("boat"), 1024, 528)
    wheelhouse(sheet)

    sheer = poly(2, 0.82, 1.3, 0.68, 1.15, 0.32, -0.8, 0.32, -0.92, 0.47, -2, 0.55)
    hull = np.vstack([sheer, poly(-2.1, 0.55, -2.1, -0.5, 2.1, -0.5, 2.1, 0.84)])  # the outline cuts it to shape
    sheet.fill(hull, sheet.upward(0, 0.8, "#1f5a9c", "#2b76c0", "#3a8bd4"))
    for y in (0.2, 0.36, 0.52):
        seam = curve(-2, y + 0.06, 0, y - 0.12, 1.3, y - 0.04, 2, y + 0.14)
        sheet.fill(stroke(seam, 0.012), "#16457e", 0.55, inside=hull)

    sheet.fill(slab(-2, -0.4, 2, 0.03), sheet.upward(-0.38, 0.03, "#b02c2c", "#e5452f"), inside=hull)
    sheet.fill(slab(-2, 0.02, 2, 0.085), "#fff9ee", inside=hull)

    # The rail follows the sheer.
    for width, colour, alpha in ((0.21, "#10284a", 0.35), (0.16, "#c98a42", 1), (0.09, "#f0bd70", 1)):
        for start, end in zip(sheer, sheer[1:]):
            sheet.fill(stroke(np.array([start, end]), width), colour, alpha, inside=hull)
        for x, y in sheer[2:4] if alpha == 1 else sheer[:0]:
            sheet.fill(disc(x, y, width / 2), colour, inside=hull)

    sheet.fill(disc(1.53, 0.44, 0.1), "#f2c14e")
    sheet.fill(disc(1.53, 0.44, 0.068), sheet.upward(0.37, 0.51, "#2f7fc0", "#9bdcf7"))
    lifebelt(sheet, -1.42, 0.28)
    return sheet.canvas


def stone() -> Canvas:
    rim = outline_of("stone")
    sheet, rng = Sheet(rim, 512, 400), np.random.default_rng(5)
    tones = ("#5b6172", "#747b8a", "#92979f", "#b3b4b2", "#d2cfc4")
    light = np.array([-0.4, 0.62, 0.67])

    # A low dome: a flat face on top, and facets from it down to the rim, which they overshoot.
    face = np.column_stack([poly(-0.2, -0.16, 0.14, -0.2, 0.3, 0, 0.15, 0.21, -0.13, 0.22, -0.3, 0.03),
                            [0.27, 0.25, 0.24, 0.22, 0.23, 0.25]])
    base = np.column_stack([rim * 1.03, np.zeros(len(rim))])
    nearest = [int(np.argmin(np.hypot(*(face[:, :2] - corner).T))) for corner in rim]
    facets = [face]
    for i in range(len(rim)):
        facets.append(np.array([base[i - 1], base[i], face[nearest[i - 1]]]))
        if nearest[i] != nearest[i - 1]:
            facets.append(np.array([base[i], face[nearest[i]], face[nearest[i - 1]]]))

    sheet.canvas.wash(tones[2])
    for facet in facets:
        normal = np.cross(facet[1] - facet[0], facet[2] - facet[0])
        sheet.fill(facet[:, :2], ramp(np.array(0.12 + 0.8 * normal @ light / np.linalg.norm(normal)), tones))
    sheet.fill(stroke(face[[5, 4], :2], 0.004, 0.014), "#e9e6da", 0.7)
    sheet.fill(stroke(face[[4, 3], :2], 0.014, 0.002), "#e9e6da", 0.7)

    sheet.canvas.wash("#4c5264", 0.1 * ease(0.1, 0.7, sheet.canvas.noise(rng, 60, 45, 4)))
    for crack in (poly(0.33, 0.29, 0.2, 0.13, 0.21, 0.05, 0.1, -0.03),
                  poly(-0.33, -0.35, -0.24, -0.2, -0.13, -0.14, -0.11, -0.07)):
        sheet.fill(stroke(crack - (0, 0.007), 0.022, 0.012, 0), "#d2cfc4", 0.6)
        sheet.fill(stroke(crack, 0.022, 0.012, 0), "#4c5264", 0.85)
    for x, y in rng.uniform(-0.4, 0.4, (22, 2)) * (1, 0.75):
        sheet.rivet(x, y, rng.uniform(0.004, 0.009), "#b3b4b2", "#6b7282")
    return sheet.canvas


PICTURES: dict[str, Callable[[], Canvas]] = {"crate": crate, "ball": ball, "buoy": buoy, "boat": boat, "stone": stone}


def main() -> None:
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    for name, paint in PICTURES.items():
        paint().image(transparent=True).save(Path(sys.argv[1]) / f"{name}.png", optimize=True)


if __name__ == "__main__":
    main()
