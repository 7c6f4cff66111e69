"""A floating-point canvas with anti-aliased fills, gradients, glows and noise."""

from collections.abc import Callable, Sequence

import numpy as np
from PIL import Image, ImageDraw

from shapes import Array, Rng

Colour = str | Array
Gradient = Callable[[Array, Array], Array]
Paint = Colour | Gradient
Shapes = Array | Sequence[Array]
OVERSAMPLE = 4


def rgb(colour: Colour) -> Array:
    return np.array(list(bytes.fromhex(colour[1:]))) / 255 if isinstance(colour, str) else colour


def mix(a: Colour, b: Colour, amount: float) -> Array:
    return rgb(a) * (1 - amount) + rgb(b) * amount


def ease(low: float, high: float, value: Array) -> Array:
    t = np.clip((value - low) / (high - low), 0, 1)
    return np.asarray(t * t * (3 - 2 * t))


def ramp(t: Array, colours: Sequence[Colour]) -> Array:
    """Evenly spaced colours over 0..1, with the joins rounded so that they leave no Mach bands."""
    at = np.linspace(-0.25, 1.25, 385)
    window = np.hanning(max(3, 128 // len(colours)) | 1)
    channels = []
    for stops in np.array([rgb(colour) for colour in colours]).T:
        table = np.interp(at, np.linspace(0, 1, len(stops)), stops)
        channels.append(np.interp(np.clip(t, -0.1, 1.1), at,
                                  np.convolve(table, window / window.sum(), "same")))
    return np.stack(channels, axis=-1)


def down(top: float, bottom: float, *colours: Colour) -> Gradient:
    return lambda x, y: ramp((y - top) / (bottom - top), colours)


def across(left: float, right: float, *colours: Colour) -> Gradient:
    return lambda x, y: ramp((x - left) / (right - left), colours)


def around(cx: float, cy: float, rx: float, ry: float, *colours: Colour) -> Gradient:
    return lambda x, y: ramp(np.hypot((x - cx) / rx, (y - cy) / ry), colours)


def blurred(field: Array, sigma: float) -> Array:
    """Gaussian blur in floating point; Pillow's 8-bit one would band."""
    reach = int(sigma * 3) + 1
    for axis in (0, 1):
        padding = [(reach, reach) if i == axis else (0, 0) for i in range(field.ndim)]
        padded = np.moveaxis(np.pad(field, padding, mode="edge"), axis, -1)
        size = padded.shape[-1]
        response = np.exp(-2 * (np.pi * sigma * np.fft.rfftfreq(size, 1.0)) ** 2)
        field = np.moveaxis(np.fft.irfft(np.fft.rfft(padded) * response, size)[..., reach:-reach], -1, axis)
    return field


class Canvas:
    """Colour is premultiplied by `cover` until the picture is exported."""

    def __init__(self, width: int = 1920, height: int = 1080) -> None:
        self.width, self.height = width, height
        self.colour: Array = np.zeros((height, width, 3))
        self.cover: Array = np.zeros((height, width))
        self.x: Array = np.arange(width)[None, :] + 0.5
        self.y: Array = np.arange(height)[:, None] + 0.5

    def wash(self, paint: Paint, mask: Array | float = 1, left: int = 0, top: int = 0) -> None:
        """Paint through a mask, which may be a patch whose corner is at (left, top)."""
        mask = np.asarray(mask)
        if mask.ndim < 2 or (1 in mask.shape and left == top == 0):
            mask = np.broadcast_to(mask, self.cover.shape)
        rows, columns = slice(top, top + mask.shape[0]), slice(left, left + mask.shape[1])
        colour = paint(self.x[:, columns], self.y[rows]) if callable(paint) else rgb(paint)
        self.colour[rows, columns] += (colour - self.colour[rows, columns]) * mask[..., None]
        self.cover[rows, columns] += (1 - self.cover[rows, columns]) * mask

    def fill(self, shapes: Shapes, paint: Paint, alpha: float | Array = 1, blur: float = 0,
             inside: Shapes | None = None, outside: Shapes | None = None) -> None:
        """Paint the union of the shapes; `alpha` may be a field that broadcasts over the canvas."""
        if len(shapes) == 0:
            return
        points = np.vstack(list(shapes))
        left, top = np.maximum(points.min(axis=0) - 3 * blur - 2, 0).astype(int)
        right, bottom = np.minimum(points.max(axis=0) + 3 * blur + 3, (self.width, self.height)).astype(int)
        if right <= left or bottom <= top:
            return
        box = (left, top, right, bottom)
        mask = _rasterise(shapes, box)
        if blur:
            mask = blurred(mask, blur)
        if inside is not None:
            mask *= _rasterise(inside, box)
        if outside is not None:
            mask *= 1 - _rasterise(outside, box)
        self.wash(paint, mask * np.broadcast_to(alpha, self.cover.shape)[top:bottom, left:right], left, top)

    def light(self, colour: Colour, amount: Array) -> None:
        """Screen light over the picture, which brightens without clipping."""
        self.colour += (1 - self.colour) * rgb(colour) * np.clip(amount, 0, 1)[..., None]

    def spot(self, x: float, y: float, rx: float, ry: float = 0) -> Array:
        return np.asarray(np.exp(-((self.x - x) / rx) ** 2) * np.exp(-((self.y - y) / (ry or rx)) ** 2))

    def glow(self, x: float, y: float, radius: float, colour: Colour, strength: float) -> None:
        """A halo with a bright core and a long tail."""
        rows = slice(max(0, int(y - 3 * radius)), int(y + 3 * radius))
        columns = slice(max(0, int(x - 3 * radius)), int(x + 3 * radius))
        far = ((self.x[:, columns] - x) ** 2 + (self.y[rows] - y) ** 2) / radius ** 2
        amount = strength * (0.55 * np.exp(-far * 0.8) + 0.45 * np.exp(-far * 6))
        self.colour[rows, columns] += (1 - self.colour[rows, columns]) * rgb(colour) * amount[..., None]

    def noise(self, rng: Rng, sx: float, sy: float, octaves: int = 1) -> Array:
        """Smooth noise in about -1..1 with features sx by sy pixels."""
        total = np.zeros_like(self.cover)
        for octave in range(octaves):
            cells = (int(self.height / sy * 2 ** octave) + 2, int(self.width / sx * 2 ** octave) + 2)
            grid = Image.fromarray(rng.uniform(-1, 1, cells).astype(np.float32))
            total += np.asarray(grid.resize((self.width, self.height), Image.BICUBIC)) * 0.55 ** octave
        return total

    def defocus(self, sigma: float) -> None:
        self.colour = blurred(self.colour, sigma)

    def image(self, transparent: bool) -> Image.Image:
        if not transparent:
            # Dither hides the steps in slow gradients.
            dither = np.random.default_rng(0).uniform(0, 1, self.colour.shape)
            return Image.fromarray(np.clip(self.colour * 255 + dither, 0, 255).astype(np.uint8))
        # Bleed colour into the clear pixels, so that texture filtering leaves no dark fringe.
        bleed = blurred(self.colour, 2) / np.maximum(blurred(self.cover, 2), 1e-3)[..., None]
        cover = self.cover[..., None]
        straight = np.where(cover > 0.004, self.colour / np.maximum(cover, 0.004), np.round(bleed * 16) / 16)
        return Image.fromarray(np.clip(np.dstack([straight, cover]) * 255 + 0.5, 0, 255).astype(np.uint8))


def _rasterise(shapes: Shapes, box: tuple[int, int, int, int]) -> Array:
    left, top, right, bottom = box
    image = Image.new("L", ((right - left) * OVERSAMPLE, (bottom - top) * OVERSAMPLE))
    draw = ImageDraw.Draw(image)
    for shape in [shapes] if isinstance(shapes, np.ndarray) else shapes:
        draw.polygon(((shape - (left, top)) * OVERSAMPLE).ravel().tolist(), fill=255)
    return np.asarray(image.reduce(OVERSAMPLE)) / 255
