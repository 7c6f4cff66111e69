"""Paint the example scenery: paint.py [--out FOLDER] [NAME ...]. Needs numpy and Pillow."""

import argparse
import io
from collections.abc import Callable
from pathlib import Path

import harbour
import interiors
import launch
import lava_pit
import night_pond
import pond
import pool
import river
import seabed
import shrine
import sprites
from canvas import Canvas

PICTURES: dict[str, Callable[[], Canvas]] = {
    "pond.jpg": pond.paint,
    "night-pond.jpg": night_pond.paint,
    "harbour.jpg": harbour.paint,
    "pool.jpg": pool.paint,
    "study.jpg": interiors.study,
    "shelf.jpg": interiors.shelf,
    "seabed.jpg": seabed.paint,
    "river.jpg": river.paint,
    "lava-pit.jpg": lava_pit.paint,
    "shrine.jpg": shrine.paint,
    "reeds.png": sprites.reeds,
    "crate.png": sprites.crate,
    "ball.png": sprites.ball,
    "lifebuoy.png": sprites.lifebuoy,
    "launch.png": launch.paint,
}
JPEG_LIMIT, PNG_LIMIT = 228_000, 60_000
TIGHTER_LIMITS = dict.fromkeys(("river.jpg", "lava-pit.jpg", "shrine.jpg"), 200_000)


def encode(canvas: Canvas, name: str) -> bytes:
    """The best encoding that fits the size limit."""
    sprite = name.endswith(".png")
    image = canvas.image(transparent=sprite)
    # Busy pictures give up chroma resolution before quality falls far enough to ring.
    jpeg = [(quality, 0) for quality in range(97, 79, -1)] + [(quality, 2) for quality in range(88, 60, -1)]
    attempts = [{}] if sprite else [{"quality": quality, "subsampling": chroma} for quality, chroma in jpeg]
    for options in attempts:
        data = io.BytesIO()
        image.save(data, "PNG" if sprite else "JPEG", optimize=True, **options)
        if data.tell() < TIGHTER_LIMITS.get(name, PNG_LIMIT if sprite else JPEG_LIMIT):
            return data.getvalue()
    raise SystemExit(f"{name} does not fit its size limit")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME",
                        help=f"any of {', '.join(PICTURES)} (default: all)")
    parser.add_argument("--out", type=Path, default=Path(__file__).resolve().parents[2] / "api/examples/art")
    args = parser.parse_args()
    for name in args.names:
        if name not in PICTURES:
            parser.error(f"no picture called {name}")
    args.out.mkdir(parents=True, exist_ok=True)
    for name in args.names or PICTURES:
        size = (args.out / name).write_bytes(encode(PICTURES[name](), name))
        print(f"{name}: {size} bytes")


if __name__ == "__main__":
    main()
