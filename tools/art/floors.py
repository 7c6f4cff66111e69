"""Paint the basin's built-in floors: floors.py [--out FOLDER] [NAME ...]. Needs numpy and Pillow.

Each is a relief with a colour at each point, lit from the top left. Tiles and cobbles repeat without a seam.
"""

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image

from canvas import ease, mix, ramp, rgb
from shapes import Array, Rng

# From coordinates in which a thing spans -1..1, to how far inside it a point is, its height and its colour.
Form = Callable[[Array, Array], tuple[Array, Array, Array]]
LIGHT = np.array([-0.4, -0.5, 0.77])


def smooth(field: Array, sigma: float) -> Array:
    """A Gaussian blur that wraps around."""
    down, along = np.fft.fftfreq(field.shape[0], 1.0)[:, None], np.fft.rfftfreq(field.shape[1], 1.0)
    response = np.exp(-2 * (np.pi * sigma) ** 2 * (down ** 2 + along ** 2))
    return np.asarray(np.fft.irfft2(np.fft.rfft2(field) * response, field.shape))


def blend(under: Array, over: Array, share: Array) -> Array:
    return np.asarray(under + (over - under) * share[..., None])


class Relief:
    """Heights are in pixels."""

    def __init__(self, width: int, height: int, seed: int) -> None:
        self.rng: Rng = np.random.default_rng(seed)
        self.y, self.x = np.mgrid[:height, :width] + 0.5
        self.height: Array = np.zeros((height, width))
        self.colour: Array = np.zeros((height, width, 3))
        self.shade: Array = np.zeros((height, width))

    def noise(self, sigma: float) -> Array:
        """With a standard deviation of 1."""
        field = smooth(self.rng.normal(size=self.height.shape), sigma)
        return np.asarray((field - field.mean()) / field.std())

    def lay(self, form: Form, x: float, y: float, radius: float, turn: float | None = None) -> None:
        """Puts a thing on top, with a shadow round its foot."""
        turn = self.rng.uniform(0, 2 * np.pi) if turn is None else turn
        steps = np.arange(-int(2 * radius) - 3, int(2 * radius) + 4)
        patch = np.ix_((int(y) + steps) % self.height.shape[0], (int(x) + steps) % self.height.shape[1])
        place = (steps[None, :] + 1j * steps[:, None]) * np.exp(-1j * turn) / radius
        inside, height, colour = form(place.real, place.imag)
        cover = np.clip(inside * radius + 0.5, 0, 1)

        tall = float((height * cover).max()) * radius
        cast = np.roll(smooth(cover, 1 + 0.3 * tall), (int(0.4 * tall) + 1, int(0.3 * tall) + 1), (0, 1))
        self.shade[patch] = np.maximum(self.shade[patch], cast) * (1 - cover)
        self.colour[patch] = blend(self.colour[patch], colour, cover)
        self.height[patch] += (self.height[patch].mean() + height * radius - self.height[patch]) * cover

    def image(self, gloss: float) -> Image.Image:
        slopes = [(np.roll(self.height, 1, axis) - np.roll(self.height, -1, axis)) / 2 for axis in (1, 0)]
        normal = np.dstack([*slopes, np.ones_like(self.height)])
        normal /= np.linalg.norm(normal, axis=2, keepdims=True)
        halfway = (LIGHT + (0, 0, 1)) / np.linalg.norm(LIGHT + (0, 0, 1))

        light = (0.55 + 0.45 * np.clip(normal @ LIGHT, 0, 1) / LIGHT[2]) * (1 - 0.5 * self.shade)
        shine = gloss * np.clip(normal @ halfway, 0, 1) ** 60
        lit = self.colour * light[..., None] + shine[..., None]
        return Image.fromarray(np.clip(lit * 255 + 0.5, 0, 255).astype(np.uint8))


def pebble(rng: Rng, colour: str) -> Form:
    squash, phases, vein = rng.uniform(0.62, 0.9), rng.uniform(0, 6.3, 3), rng.uniform(-0.5, 2.5)

    def form(u: Array, v: Array) -> tuple[Array, Array, Array]:
        angle = np.arctan2(v / squash, u)
        outline = 1 + 0.06 * np.sin(3 * angle + phases[0]) + 0.025 * np.sin(5 * angle + phases[1])
        away = np.hypot(u, v / squash) / outline
        speckled = rgb(colour) * (1 + 0.035 * rng.normal(size=u.shape) + 0.05 * np.sin(4 * v + phases[2]))[..., None]
        veined = blend(speckled, rgb("#f4efe6"), 0.7 * ease(0.07, 0.02, np.abs(u + 0.3 * v * v - vein)))
        return (1 - away) * squash, 0.5 * np.sqrt(np.clip(1 - away ** 2, 0, 1)), veined
    return form


def starfish(colour: str, tip: str) -> Form:
    def form(u: Array, v: Array) -> tuple[Array, Array, Array]:
        away = np.hypot(u, v)
        angle = np.arctan2(v, u)
        angle = (angle + 0.2 * away ** 2 * np.sin(2 * angle + 1) + np.pi / 5) % (2 * np.pi / 5) - np.pi / 5
        along, aside = away * np.cos(angle), away * np.sin(angle)
        width = 0.055 + 0.2 * np.clip(1 - along, 0, 1) ** 1.2
        off = np.hypot(aside, np.maximum(along - 0.94, 0))
        knobs = sum(ease(size, size * 0.4, np.hypot((along + shift) % 0.1 - 0.05, np.abs(aside) - row * width))
                    for row, shift, size in ((0, 0, 0.032), (0.6, 0.05, 0.021))) * np.ones_like(u)
        body = np.sqrt(np.clip(1 - (off / width) ** 2, 0, 1)) * width * 0.8
        paint = blend(ramp(0.6 * away + 0.4 * off / width, [tip, colour]), rgb("#ffeccb"), 0.9 * knobs)
        return width - off, body + 0.015 * knobs, paint
    return form


def scallop(colour: str) -> Form:
    def form(u: Array, v: Array) -> tuple[Array, Array, Array]:
        away, angle = np.hypot(u, v + 0.8), np.arctan2(u, v + 0.8)
        ribs = np.cos(angle * 42)
        fan = np.minimum(1.65 * np.cos(angle * 0.78) + 0.025 * ribs - away, (0.95 - np.abs(angle)) * away)
        ears = np.minimum(0.42 - np.abs(u), 0.17 - np.abs(v + 0.64))
        dome = 0.3 * np.sqrt(np.clip(fan, 0, 1)) + 0.014 * ribs * away
        bands = 0.5 + 0.25 * np.sin(away * 11) + 0.15 * ribs - 0.3 * (away - 1)
        return np.maximum(fan, ears), dome, ramp(bands, ["#fff6ea", colour])
    return form


def auger(u: Array, v: Array) -> tuple[Array, Array, Array]:
    whorl = (np.log(np.maximum(u + 1.35, 0.01)) * 4.6 + 0.9 * v) % 1
    width = 0.17 * (u + 1.05) * (0.82 + 0.18 * np.sin(np.pi * whorl)) * np.sqrt(np.clip((1 - u) * 3.5, 0, 1))
    paint = ramp(np.abs(whorl - 0.55) * 1.7 + 0.15 * np.sin(v * 60), ["#fff5e4", "#f3d9b4", "#b8703c"])
    inside = np.minimum(width - np.abs(v), 1 - np.abs(u))
    return inside, np.sqrt(np.clip(width ** 2 - v ** 2, 0, 1)), paint


def sand_dollar(u: Array, v: Array) -> tuple[Array, Array, Array]:
    away = np.hypot(u, v)
    angle = np.arctan2(v, u) % (2 * np.pi / 5) - np.pi / 5
    petals = ease(0.35, 0.1, np.abs(np.hypot((away * np.cos(angle) - 0.38) / 0.3, away * np.sin(angle) / 0.11) - 1))
    dome = 0.2 * np.sqrt(np.clip(1 - away ** 2, 0, 1)) - 0.015 * petals
    return 1.0 - away, dome, blend(rgb("#fbf4e4"), rgb("#bfa684"), 0.7 * petals)


def leaf(colour: str, edge: str) -> Form:
    def form(u: Array, v: Array) -> tuple[Array, Array, Array]:
        v = v + 0.12 * u * u
        width = 0.46 * (1 - (u / 0.85) ** 2) * (1 - 0.35 * u) + 0.02 * ((u * 9) % 1)
        stalk = np.minimum(0.022 - np.abs(v), 0.3 - np.abs(u + 0.9))
        veins = np.maximum(ease(0.03, 0.01, np.abs(v)), 0.6 * ease(0.12, 0.02, np.abs((u - np.abs(v)) * 4.5 % 1 - 0.5)))
        paint = blend(ramp(np.abs(v) * 1.6 + 0.3 * u + 0.2, [colour, edge]), mix(edge, "#40200a", 0.4), 0.55 * veins)
        return np.maximum(width - np.abs(v), stalk), 0.1 + 0.2 * np.abs(v) - 0.012 * veins, paint
    return form


def sand() -> Image.Image:
    floor = Relief(1600, 900, seed=4)
    rng = floor.rng
    phase = (floor.y + 0.36 * floor.x + 17 * floor.noise(60) + 2.5 * floor.noise(16)) * 2 * np.pi / 36
    ripples = np.sin(phase + 0.45 * np.sin(phase)) * ease(-2, 1, floor.noise(70))
    floor.height = 0.85 * ripples + 0.07 * floor.noise(0.7)
    # The sand has much of the water's colour already, so that the water can be pale and leave shells their own.
    shallowness = 0.5 + 0.09 * floor.noise(110) + 0.55 * (floor.y / 900 - 0.5) - 0.45 * (floor.x / 1600 - 0.5)
    floor.colour = ramp(shallowness, ["#20a4d4", "#3cc4dc", "#66dcdc", "#9cecdc", "#e0f4d4"])
    floor.colour *= (1 + 0.015 * ripples + 0.022 * floor.noise(0.6))[..., None]

    stones = ["#8d9aa6", "#b9a48c", "#ece6da", "#66788c", "#c99a78", "#a9aaa2", "#d9c3a5", "#7d7470"]
    for _ in range(240):
        floor.lay(pebble(rng, rng.choice(stones)), rng.uniform(8, 1592), rng.uniform(8, 892), rng.uniform(1.5, 4.5))
    laid: list[tuple[float, float, float]] = []
    for x, y, spread, count in ((110, 110, 95, 46), (1480, 780, 110, 60), (1090, 70, 55, 16), (90, 800, 45, 12)):
        for radius in sorted(6 + 38 * rng.uniform(size=count) ** 3 * spread / 100, reverse=True):
            at = rng.normal((x, y), (spread * 1.25, spread * 0.8))
            apart = all(np.hypot(at[0] - a, at[1] - b) > 0.88 * (radius + r) for a, b, r in laid)
            if apart and radius + 8 < at[0] < 1592 - radius and radius + 8 < at[1] < 892 - radius:
                laid.append((at[0], at[1], radius))
                floor.lay(pebble(rng, rng.choice(stones)), at[0], at[1], radius)

    things = [(starfish("#e8401f", "#ff8a3c"), 340, 640, 88), (starfish("#8a3fc0", "#e070c8"), 1420, 250, 50),
              (scallop("#f0707c"), 1210, 330, 38), (scallop("#f5a040"), 830, 780, 32),
              (scallop("#c878c0"), 560, 140, 27), (auger, 130, 420, 44), (auger, 1110, 640, 40),
              (sand_dollar, 640, 700, 25), (sand_dollar, 860, 190, 19)]
    for form, x, y, radius in things:
        floor.lay(form, x, y, radius)
    return floor.image(gloss=0.12)


def tiles() -> Image.Image:
    count, side = 24, 32
    floor = Relief(count * side, count * side, seed=2)
    row, column = (floor.y // side).astype(int), (floor.x // side).astype(int)
    glazes = 0.5 + 0.15 * floor.rng.normal(size=(count, count))
    glazes[floor.rng.uniform(size=(count, count)) < 0.035] = 0.05

    # The distance in from a square with rounded corners.
    beyond = [np.maximum(np.abs(place % side - side / 2) - (side / 2 - 4), 0) for place in (floor.x, floor.y)]
    inside = 3 - np.hypot(*beyond)
    glaze = ramp(glazes[row, column] + 0.04 * floor.noise(4), ["#86cdec", "#c2ebf6", "#e8fafa"])
    floor.colour = blend(rgb("#8cc0d8"), glaze, ease(-0.7, 0.7, inside))
    floor.height = 0.7 * ease(-1, 2.5, inside)
    return floor.image(gloss=0.1)


def cobbles() -> Image.Image:
    size, rows = 1024, 10
    floor = Relief(size, size, seed=7)
    rng = floor.rng
    x, y = (floor.x + 1.7 * floor.noise(13)) % size, (floor.y + 1.7 * floor.noise(13)) % size
    pitch = size / rows
    row = (y // pitch).astype(int)

    inside, tone = np.zeros_like(x), np.zeros_like(x)
    for number in range(rows):
        joints = np.cumsum(np.append(0, rng.uniform(0.7, 1.35, 7)))
        joints *= size / joints[-1]
        along = (x + rng.uniform(0, size)) % size
        stone = np.clip(np.searchsorted(joints, along) - 1, 0, 6)
        to_ends = np.minimum(along - joints[stone], joints[stone + 1] - along)
        to_sides = pitch / 2 - np.abs(y % pitch - pitch / 2)
        here = 22 - np.hypot(np.maximum(26 - to_ends, 0), np.maximum(26 - to_sides, 0))
        inside = np.where(row == number, here, inside)
        tone = np.where(row == number, rng.uniform(0, 1, 7)[stone], tone)

    granite = ramp(tone + 0.06 * floor.noise(12), ["#565e6a", "#787c84", "#8c847c", "#9a8574"])
    granite *= (1 + 0.06 * floor.noise(0.7) + 0.03 * floor.noise(3))[..., None]
    earth = ramp(0.35 + 0.3 * floor.noise(40) + 0.2 * floor.noise(1), ["#26231f", "#38362a", "#4c6428"])
    floor.colour = blend(earth, granite, ease(-1, 2, inside))
    floor.height = 9 * np.sqrt(ease(-2, 24, inside)) + 0.5 * floor.noise(6) + 0.12 * floor.noise(1)

    autumn = [("#ffc93a", "#ee8a1c"), ("#f7902a", "#cf3a18"), ("#e8502a", "#a01e1c")]
    for number, (at_x, at_y) in enumerate(((150, 190), (235, 250), (760, 130), (560, 560), (900, 720), (280, 850))):
        floor.lay(leaf(*autumn[number % 3]), at_x, at_y, rng.uniform(48, 66))
    return floor.image(gloss=0.1)


FLOORS: dict[str, Callable[[], Image.Image]] = {"tiles": tiles, "sand": sand, "cobbles": cobbles}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(FLOORS)} (default: all)")
    parser.add_argument("--out", type=Path, default=Path(__file__).resolve().parents[2] / "api/pictures")
    args = parser.parse_args()
    for name in args.names:
        if name not in FLOORS:
            parser.error(f"no floor called {name}")

    args.out.mkdir(parents=True, exist_ok=True)
    for name in args.names or FLOORS:
        FLOORS[name]().save(args.out / f"{name}.jpg", quality=86, subsampling=0, optimize=True)


if __name__ == "__main__":
    main()
