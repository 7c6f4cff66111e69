"""A client for Slosh, the headless water simulation and rendering server."""
from ._client import Client
from ._errors import ApiError, NotFoundError, SloshError, TransportError
from ._object import SceneObject
from ._scene import Scene
from ._streams import Stream
from ._values import Event, Frame, HeightMap, Liquid, Sample

__version__ = "0.1.0"
__all__ = ["ApiError", "Client", "Event", "Frame", "HeightMap", "Liquid", "NotFoundError", "Sample", "Scene",
           "SceneObject", "SloshError", "Stream", "TransportError"]
