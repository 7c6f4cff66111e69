"""Arithmetic on pictures that owes nothing to the program's own."""
import base64
import io

import numpy as np
from PIL import Image

STILL_WATER = {"foam_wave_depth": 0, "underwater_flow_intensity": 0, "surface_flow_intensity": 0}


def to_linear(encoded):
    value = np.asarray(encoded) / 255
    return np.where(value <= 0.04045, value / 12.92, ((value + 0.055) / 1.055) ** 2.4)


def to_srgb(linear):
    value = np.clip(np.asarray(linear, float), 0, 1)
    return 255 * np.where(value <= 0.0031308, value * 12.92, 1.055 * value ** (1 / 2.4) - 0.055)


def encode(pixels, kind="PNG", **options):
    image = pixels if isinstance(pixels, Image.Image) else Image.fromarray(np.asarray(pixels, np.uint8))
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()


def data_uri(data):
    return {"uri": "data:;base64," + base64.b64encode(data).decode()}


def ortho(height, x=0, y=0):
    return {"position": [x, y, 10], "target": [x, y, 0], "height": height}


def project(camera, points, width, height):
    """World points as (column, row) in pixels, counted from the frame's top left corner."""
    eye = np.array(camera["position"], float)
    forward = np.array(camera["target"], float) - eye
    forward /= np.linalg.norm(forward)
    right = np.cross(forward, [0, 1, 0])
    right /= np.linalg.norm(right)
    seen = np.asarray(points, float) - eye
    half = seen @ forward * np.tan(np.radians(camera["fov"]) / 2) if "fov" in camera else camera["height"] / 2
    return (width / 2 + seen @ right / half * height / 2,
            height / 2 - seen @ np.cross(right, forward) / half * height / 2)


def pixel_centres(camera, width, height):
    """World x for each column and y for each row, under a camera made by `ortho`."""
    size = camera["height"] / height
    return (camera["position"][0] + (np.arange(width) + 0.5 - width / 2) * size,
            camera["position"][1] - (np.arange(height) + 0.5 - height / 2) * size)


def top_edge(alpha):
    """For each column, the row at which the first covered run begins, to a fraction of a pixel."""
    full = (alpha == 255).argmax(axis=0)
    return np.array([row - alpha[:row, column].sum() / 255 for column, row in enumerate(full)])


def centre_of(weights):
    rows, columns = np.indices(weights.shape)
    return ((columns + 0.5) * weights).sum() / weights.sum(), ((rows + 0.5) * weights).sum() / weights.sum()


def rotation_matrix(degrees):
    """z, then x, then y."""
    (cx, cy, cz), (sx, sy, sz) = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return (np.array([[cy, 0, sy], [0, 1, 0], [-sy, 0, cy]]) @ np.array([[1, 0, 0], [0, cx, -sx], [0, sx, cx]])
            @ np.array([[cz, -sz, 0], [sz, cz, 0], [0, 0, 1]]))


def read_obj(data):
    lines = [line.split() for line in data.decode().splitlines()]
    vertices = np.array([line[1:4] for line in lines if line[:1] == ["v"]], float)
    faces = [[int(word.split("/")[0]) - 1 for word in line[1:]] for line in lines if line[:1] == ["f"]]
    return vertices, np.array([(face[0], a, b) for face in faces for a, b in zip(face[1:], face[2:])])


def torus_obj(centre=(0, 0, 0), around=24, across=12):
    """Closed and concave, in quads, with neither normals nor UVs."""
    lines = []
    for a in np.arange(around) * 2 * np.pi / around:
        for b in np.arange(across) * 2 * np.pi / across:
            point = np.add(centre, [(0.7 + 0.3 * np.cos(b)) * np.cos(a), 0.3 * np.sin(b),
                                    (0.7 + 0.3 * np.cos(b)) * np.sin(a)])
            lines.append("v {:.6f} {:.6f} {:.6f}".format(*point))
    for i in range(around):
        for k in range(across):
            corners = [(i, k), (i, k + 1), (i + 1, k + 1), (i + 1, k)]
            lines.append("f " + " ".join(str(a % around * across + b % across + 1) for a, b in corners))
    return "\n".join(lines).encode()
