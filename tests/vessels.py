"""Vessels as OBJ files, made of pieces: each is an array of points and a list of faces."""
import numpy as np

SIDES = 48

# Profiles, as pairs of [radius, y]: up the outside, and down the inside.
TUMBLER = [[0, 0], [0.4, 0], [0.5, 1.2], [0.46, 1.2], [0.37, 0.15], [0, 0.15]]
GOBLET = [[0, 0.06], [0.35, 0], [0.04, 0.12], [0.04, 1], [0.52, 1.6], [0.5, 1.6], [0, 1.05]]


def bottle(neck):
    return [[0, 0], [0.5, 0], [0.5, 1.2], [neck + 0.03, 1.6], [neck + 0.03, 2.2],
            [neck, 2.2], [neck, 1.58], [0.47, 1.18], [0.47, 0.08], [0, 0.08]]


def turned_volume(profile):
    """Between a profile and its axis, with SIDES flat sides."""
    (a, low), (b, high) = np.transpose(profile[:-1]), np.transpose(profile[1:])
    return abs(((a * a + a * b + b * b) / 3 * (high - low)).sum()) * SIDES / 2 * np.sin(2 * np.pi / SIDES)


def turned(profile):
    """Ends that do not reach the axis are left open."""
    angles = np.arange(SIDES) * 2 * np.pi / SIDES
    points = [[radius * np.sin(angle), y, radius * np.cos(angle)] for radius, y in profile for angle in angles]
    faces = [[ring + i, ring + (i + 1) % SIDES, ring + SIDES + (i + 1) % SIDES, ring + SIDES + i]
             for ring in range(0, len(points) - SIDES, SIDES) for i in range(SIDES)]
    return np.array(points), faces


def block(low, high):
    points = [[x, y, z] for x in (low[0], high[0]) for y in (low[1], high[1]) for z in (low[2], high[2])]
    return np.array(points), [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]


def without(piece, *missing):
    points, faces = piece
    return points, [face for i, face in enumerate(faces) if i not in missing]


def obj(*pieces, turn=np.eye(3), shift=(0, 0, 0)):
    lines, first = [], 1
    for points, faces in pieces:
        lines += ["v {:.7f} {:.7f} {:.7f}".format(*point) for point in points @ turn.T + shift]
        lines += ["f " + " ".join(str(first + corner) for corner in face) for face in faces]
        first += len(points)
    return "\n".join(lines).encode()
