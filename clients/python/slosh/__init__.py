"""A client for Slosh, the headless water simulation and rendering server."""
from ._client import Client
from ._errors import ApiError, NotFoundError, SloshError, TransportError
from ._object import SceneObject
from ._scene import Scene
from ._socket import Socket
from ._streams import Stream
from ._values import Clip, Event, Frame, HeightMap, Liquid, Message, Sample, Sheet

__version__ = "0.1.0"
__all__ = ["ApiError", "Client", "Clip", "Event", "Frame", "HeightMap", "Liquid", "Message", "NotFoundError", "Sample",
           "Scene", "SceneObject", "Sheet", "SloshError", "Socket", "Stream", "TransportError"]
