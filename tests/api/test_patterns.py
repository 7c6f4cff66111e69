import numpy as np
import pytest

from pictures import data_uri, encode, ortho, pixel_centres, to_linear, to_srgb

SIDE = 96
AXES = [0x9E3779B1, 0x85EBCA77, 0xC2B2AE3D, 0x27D4EB2F]


def mixed(value):
    value = np.atleast_1d(value).astype(np.uint64) & 0xFFFFFFFF
    value = (value ^ value >> 16) * 0x7FEB352D & 0xFFFFFFFF
    value = (value ^ value >> 15) * 0x846CA68B & 0xFFFFFFFF
    return (value ^ value >> 16).astype(np.int64)


def points_of(cells, material, time, seed):
    """The documented hash, and Hermite's form of the cubic, which the program does not use."""
    index = (cells % material["period"] if "period" in material else cells) & 0xFFFFFFFF
    identity = mixed(
        mixed([seed + 1]) + sum(index[:, i] * (AXES[i] - 2**32) % 2**32 for i in range(cells.shape[1]))
    )
    motion = material.get("motion", "none")
    steps = np.zeros(len(cells)) if motion == "none" else 0.5 * time + (identity >> 8) / 2**24
    t = (steps % 1)[:, None]
    a, b, c, d = [
        np.stack(
            [
                mixed(identity + (steps.astype(np.int64) + i) * AXES[3]) >> 10 * axis & 1023
                for axis in range(cells.shape[1])
            ],
            axis=1,
        )
        - 511.5
        for i in range(4)
    ]
    place = b + (c - b) * t
    if motion == "smooth":
        place = (
            (2 * t**3 - 3 * t**2 + 1) * b
            + (t**3 - 2 * t**2 + t) * (c - a) / 2
            + (3 * t**2 - 2 * t**3) * c
            + (t**3 - t**2) * (d - b) / 2
        )
    return cells + 0.5 + material.get("travel", 1) * material.get("jitter", 1) * place / 1024


def brute_force(places, material, time=0, seed=0):
    """F1, F2 and the border's distance, from every point within eight cells of any place."""
    ranges = [np.arange(np.floor(low) - 8, np.ceil(high) + 8) for low, high in zip(places.min(0), places.max(0))]
    cells = np.stack(np.meshgrid(*ranges), axis=-1).reshape(-1, len(ranges)).astype(np.int64)
    points = points_of(cells, material, time, seed)
    results = []
    for place in places:
        others = points - place
        squares = np.einsum("ij,ij->i", others, others)
        order = np.argpartition(squares, [0, 1, 150])[:150]
        nearest, rest = others[order[0]], others[order[1:]]
        border = (((nearest + rest) / 2 * (rest - nearest)).sum(1) / np.linalg.norm(rest - nearest, axis=1)).min()
        results.append([*np.sqrt(squares[order[:2]]), border])
    return np.array(results).T


def draw(server, material, time=0, camera=ortho(6), fields=None, side=SIDE, **scene):
    pattern = {"type": "pattern", "position": camera["target"], "scale": 20, "material": {"cell_size": 1} | material}
    return server.render(
        {"camera": camera, "objects": {"p": pattern | (fields or {})}} | scene, side, side, time=time, samples=1
    )


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize(
    "material, time, x, tabled",
    [
        ({}, 0, 0, True),
        ({"motion": "smooth"}, 3.3, 0, True),
        ({"motion": "linear", "travel": 2.5}, 1.7, 0, True),
        ({"motion": "smooth", "travel": 4}, 0.9, 0, True),
        ({"motion": "smooth", "scroll": [0.5, -1, 0.25]}, 1e7, -1e5, True),
        ({"period": 4, "jitter": 0.7}, 0, 0, True),
        ({"motion": "smooth", "travel": 2, "period": 5}, 2.2, 0, False),
        ({"motion": "linear"}, 1e7, 0, False),
    ],
    ids=str,
)
def test_pixels_agree_with_brute_force(server, dimensions, material, time, x, tabled):
    camera = ortho(6, x)
    # A box this large has too many cells for a table, so the shader hashes them itself.
    fields = {"position": [x, 0, 0.3]} if tabled else {"mesh": "box", "scale": [400, 400, 1], "position": [0, 0, -0.2]}
    xs, ys = pixel_centres(camera, SIDE, SIDE)
    rows, columns = np.random.default_rng(4).integers(0, SIDE, (2, 700))
    places = np.stack([xs[columns], ys[rows], 0.3 + 0 * rows], axis=1) - np.multiply(material.get("scroll", 0), time)
    first, second, border = brute_force(places[:, :dimensions], material, time, seed=9)
    for mode, value in [("distance", first / 1.5), ("normalized", first / second), ("edges", border)]:
        frame = draw(
            server, material | {"mode": mode, "dimensions": dimensions, "radius": 1.5}, time, camera, fields, seed=9
        )
        assert abs(frame[rows, columns, :3] - 255 * np.clip(value, 0, 1)[:, None]).max() < 1, mode


def every_place():
    xs, ys = pixel_centres(ortho(6), SIDE, SIDE)
    return np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)


def test_caustics_are_the_squared_distance_as_alpha(server):
    first = brute_force(every_place(), {"motion": "smooth"}, 1)[0].reshape(SIDE, SIDE)
    frame = draw(server, {"mode": "caustics", "distortion": 0, "color": "#fc0"}, 1, background="#036")
    alpha = np.clip(first, 0, 1)[..., None] ** 2
    assert (
        abs(frame[..., :3] - to_srgb(alpha * to_linear([255, 204, 0]) + (1 - alpha) * to_linear([0, 51, 102]))).max()
        < 1.5
    )
    assert not np.array_equal(draw(server, {"mode": "caustics", "color": "#fc0"}, 1, background="#036"), frame)


def test_cells_are_flat_with_smooth_borders(server):
    border = brute_force(every_place(), {})[2].reshape(SIDE, SIDE)
    frame = draw(server, {"mode": "cells", "border_color": "#000", "border_width": 0.1})[..., :3]
    half_pixel = 0.5 * 6 / SIDE
    assert not frame[border < 0.1 - half_pixel].any()
    inside = np.unique(frame[border > 0.1 + half_pixel], axis=0)
    assert 30 <= len(inside) <= 64 and inside.sum(axis=1).min() > 200
    assert len(np.unique(frame[abs(border - 0.1) < half_pixel], axis=0)) > 200


@pytest.mark.parametrize("border_width, travel", [(0.03, 1), (0.12, 1), (0.3, 1), (0.03, 1.6), (0.03, 3)])
def test_borders_lie_where_brute_force_puts_them(server, border_width, travel):
    """Narrow borders among points that stay near home take a shorter search than the others."""
    material = {"mode": "cells", "motion": "smooth", "travel": travel, "border_width": border_width,
                "border_color": "#fff", "gradient": [[0, "#000"], [1, "#000"]]}
    side, camera = 64, ortho(12)
    found = to_linear(draw(server, material, 3, camera, side=side)[..., 0]).ravel()

    places = np.stack(np.meshgrid(*[(np.arange(side) + 0.5 - side / 2) * 12 / side] * 2), axis=-1) * [1, -1]
    border = brute_force(places.reshape(-1, 2), material, 3)[2] * side / 12
    width = border_width * side / 12
    assert np.abs(found - (np.clip(width - border + 0.5, 0, 1) - np.clip(0.5 - width - border, 0, 1))).max() < 0.02


def test_a_gradient_colours_the_value(server):
    value = draw(server, {})[..., 0] / 255
    stops = draw(server, {"gradient": [[0, "#f00"], [1, "#00f"]]})
    assert abs(to_linear(stops[..., 2]) - value).max() < 0.01 and abs(to_linear(stops[..., 0]) - 1 + value).max() < 0.01
    halves = {"g": data_uri(encode(np.repeat([[[255, 0, 0], [0, 0, 255]]], 50, axis=1)))}
    image = draw(server, {"gradient": {"asset": "g"}}, assets=halves)
    assert (image[value < 0.48] == [255, 0, 0, 255]).all() and (image[value > 0.52] == [0, 0, 255, 255]).all()


@pytest.mark.parametrize("mode", ["distance", "normalized", "edges", "cells", "caustics"])
def test_a_period_tiles_with_no_seam(server, mode):
    frame = draw(server, {"mode": mode, "period": 3, "motion": "smooth", "travel": 1.5}, 1.3, background="#000")
    assert np.ptp(frame[..., 0]) > 80
    assert abs(frame[:48] - frame[48:]).max() <= 1 and abs(frame[:, :48] - frame[:, 48:]).max() <= 1


@pytest.mark.parametrize("mode", ["distance", "caustics"])
def test_frames_differ_as_little_after_months_as_at_the_start(server, mode):
    def change(time):
        frames = [
            draw(
                server,
                {"mode": mode, "motion": "smooth", "scroll": [0.3, 0.1], "cell_size": 0.5},
                time + i * 0.02,
                background="#000",
            )
            for i in range(4)
        ]
        return abs(np.diff(frames, axis=0)).mean(axis=(1, 2, 3))

    early, late = change(1), change(1e7)
    assert early.min() > 0.3 and late == pytest.approx(early, rel=0.25)


def test_caustics_lie_over_a_floor_and_under_what_stands_on_it(server):
    objects = {
        "floor": {"type": "sprite", "rotation": [-90, 0, 0], "size": 6, "material": {"color": "#008"}},
        "light": {"type": "pattern", "mesh": "plane", "scale": 8, "material": {"mode": "caustics", "color": "#0f0"}},
        "box": {
            "type": "container",
            "mesh": "box",
            "fill": 1,
            "material": {"color": "#f00", "foam_width": 0, "rim_color": "#000", "glass_color": "#0000"},
        },
    }
    frame = server.render({"camera": {"fov": 30, "position": [0, 3, 4], "target": [0, 0, 0]}, "objects": objects})
    assert (frame[70:100, 145:175] == [255, 0, 0, 255]).all()
    floor = frame[125:175, 100:220]  # the box's lower half is behind this
    assert not floor[..., 0].any() and floor[..., 1].max() > 150 and floor[..., 2].max() > 120
