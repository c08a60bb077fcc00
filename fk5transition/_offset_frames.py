"""Make ``skyoffset_frame`` respect the attributes of its origin.

Astropy derives a class of offset frames from the class of the origin, and joins the two
by a bare rotation. That takes no notice of a different equinox, epoch or option.
"""

from functools import cache
from typing import Any

from astropy.coordinates import (
    FK4,
    BaseCoordinateFrame,
    FK4NoETerms,
    FunctionTransform,
    SkyOffsetFrame,
    frame_transform_graph,
)

from ._arrays.epochs import epoch_of

# The priority of an edge that only its own two ends should use. With it, no path
# between built-in frames is shorter by way of ours.
DETOUR = 10


def adopt_origin(cls: type, kwargs: dict[str, Any], ours: tuple[type, ...]) -> dict[str, Any]:
    """Return an offset frame's keywords with the attributes of its origin."""
    origin = getattr(kwargs["origin"], "frame", kwargs["origin"])
    if not issubclass(cls, SkyOffsetFrame) or not issubclass(cls, type(origin)):
        return kwargs
    origin_cls: Any = type(origin)
    _register_edges(cls, origin_cls, ours)
    return {**kwargs, **_attributes(origin)}


def _attributes(origin: BaseCoordinateFrame) -> dict[str, Any]:
    attributes = {name: getattr(origin, name) for name in origin.frame_attributes}
    return attributes | {"obstime": epoch_of(origin)}


@cache
def _register_edges(offset_cls: type, origin_cls: Any, ours: tuple[type, ...]) -> None:
    graph = frame_transform_graph
    (turn,) = graph.get_transform(origin_cls, offset_cls).transforms
    (turn_back,) = graph.get_transform(offset_cls, origin_cls).transforms

    def to_offset(coord: BaseCoordinateFrame, frame: SkyOffsetFrame) -> Any:
        plain = origin_cls(**_attributes(frame.origin))
        return turn(graph.get_transform(type(coord), origin_cls)(coord, plain), frame)

    def from_offset(coord: SkyOffsetFrame, frame: BaseCoordinateFrame) -> Any:
        return turn_back(coord, origin_cls(**_attributes(coord.origin))).transform_to(frame)

    # Direct edges to every frame with an epoch, which a path through FK5 would lose.
    for other in (*ours, FK4, FK4NoETerms):
        priority = 1 if other is origin_cls else DETOUR
        FunctionTransform(to_offset, other, offset_cls, priority, graph)
        FunctionTransform(from_offset, offset_cls, other, priority, graph)
