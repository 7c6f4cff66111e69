"""Asking for clips, and reading them."""
import io
import json
from urllib.parse import quote, urlencode

import numpy as np
from PIL import Image, ImageSequence

GAUGE_URL = "/v1/render.gif?example=gauge&objects.jar.fill=0.7&loop=true&duration=2"

WIDTH, HEIGHT, FRAMES, SECONDS = 96, 48, 12, 0.4
CLIP = {"width": WIDTH, "height": HEIGHT, "duration": SECONDS, "fps": 30}
RED = (224, 48, 32)

# A pixel is a metre. A solid square of 16 moves right by 4 a frame, and a half-transparent one stands at the top left.
SLIDING = {
    "camera": {"position": [0, 0, 10], "height": HEIGHT},
    "background": "transparent",
    "objects": {
        "solid": {"type": "sprite", "size": [16, 16], "position": [-32, -8], "material": {"color": "#e03020"}},
        "veil": {"type": "sprite", "size": [16, 16], "position": [-40, 16], "material": {"color": "#0040ff99"}},
    },
    "timeline": [{"at": 0, "op": "transform", "object": "solid", "position": [88, -8], "duration": 1}],
}


def url(file, document=None, **query):
    if document is not None:
        query["document"] = json.dumps(document, separators=(",", ":"))
    return f"/v1/{file}?{urlencode(query, quote_via=quote)}"


def read_clip(data):
    """Its frames as RGBA, and how many milliseconds each lasts."""
    frames, delays = [], []
    for frame in ImageSequence.Iterator(Image.open(io.BytesIO(data))):
        frames.append(np.asarray(frame.convert("RGBA")).astype(np.int16))
        delays.append(frame.info["duration"])
    return np.array(frames), delays


def true_frames(server, document=None, **query):
    body = server.get(url("render.rgba", document, **query)).body
    return np.frombuffer(body, np.uint8).reshape(-1, query["height"], query["width"], 4).astype(int)


def check_sliding(frames, veil_alpha, tolerance=0):
    """Frames of SLIDING, against arithmetic. With a `veil_alpha` of None, the format has no alpha."""
    assert frames.shape == (FRAMES, HEIGHT, WIDTH, 4)
    for index, frame in enumerate(frames):
        square = np.zeros((HEIGHT, WIDTH), bool)
        square[24:40, 8 + 4 * index:24 + 4 * index] = True
        assert abs(frame[32, 16 + 4 * index] - (*RED, 255)).max() <= tolerance
        if veil_alpha is None:
            assert (frame[..., 3] == 255).all() and ((frame[..., 0] > 130) != square).sum() <= 8
        else:
            assert (frame[16:, :, 3] == 255 * square[16:]).all()
            assert (frame[:16, :16, 3] == veil_alpha).all() and (frame[:16, 16:, 3] == 0).all()
