"""The Python client on vessels and basins."""
import io

import numpy as np
import pytest
from PIL import Image

from clients import installed


@pytest.fixture(scope="module")
def slosh():
    return installed.package()


@pytest.fixture
def scene(slosh, server):
    with slosh.Client(server.url, token="") as client:
        yield client.create_scene({"clock": "manual"})


@pytest.fixture
def pool(scene):
    """Dented at the centre of row 5, column 30."""
    basin = scene.object("pool")
    basin.put({"type": "basin", "size": [4, 2], "cells": [40, 20]})
    basin.impact(x=1.05, z=-0.45)
    scene.step(2)
    return basin


def test_a_fill_glides_and_adds_to_where_it_is_heading(slosh, scene):
    jar = scene.object("jar")
    jar.put({"type": "container"})
    jar.fill(to=0)
    jar.fill(to=0.6, duration=1)
    jar.fill(add=0.2, duration=1)

    scene.step(25)
    assert jar.get()["state"]["fill"] == pytest.approx(0.4)
    with pytest.raises(slosh.ApiError, match="not both"):
        jar.fill(to=1, add=1)


def test_poured_liquid_is_accounted_for(slosh, scene):
    jar = scene.object("jar")
    volume = jar.put({"type": "container", "mesh": "jar", "open": True})["state"]["volume"]
    assert scene.liquid() == slosh.Liquid(in_flight=0, lost=0)

    jar.transform(rotation=180)
    scene.step(5)
    assert 0 < scene.liquid().in_flight == pytest.approx(volume - jar.get()["state"]["volume"])
    scene.step(1000)
    assert scene.liquid() == slosh.Liquid(in_flight=0, lost=pytest.approx(volume))


def test_a_basins_buffer_is_rows_by_columns(pool):
    heights = pool.displacement()

    assert heights.shape == (20, 40) and heights.dtype == np.float32 and heights.flags.writeable
    assert np.unravel_index(heights.argmin(), heights.shape) == (5, 30)
    assert np.array_equal(heights.ravel(), np.float32(pool.displacement_json()["values"]))
    assert pool.sample(1.05, z=-0.45).displacement == pytest.approx(heights.min(), rel=1e-3)


def test_a_height_map_gives_back_the_heights(pool):
    picture = pool.displacement_png()
    shares = np.asarray(Image.open(io.BytesIO(picture.data))) / 65535

    assert (picture.width, picture.height, picture.tick) == (40, 20, 2)
    assert picture.low + shares * (picture.high - picture.low) == pytest.approx(pool.displacement(), abs=1e-5)


def test_normals_lean_into_a_dent(pool):
    picture = pool.normals_png()
    red = np.asarray(Image.open(io.BytesIO(picture.data)))[..., 0]

    assert (picture.width, picture.height, picture.tick) == (40, 20, 2)
    assert red[5, 29] > 140 and red[5, 31] < 115
