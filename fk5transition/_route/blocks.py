"""Run a calculation over any number of stars, one cache-sized block at a time."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

# Small enough that a block's temporaries stay in cache, and large enough that NumPy's
# cost per call is slight.
BLOCK_SIZE = 20_000


def blockwise(function: Callable[..., Sequence[Any]], *records: Any) -> list[Any]:
    """Call ``function`` on named tuples whose arrays are broadcast and cut into blocks.

    The first record holds the stars. The function gets one-dimensional float arrays
    and returns a sequence of such arrays or None, which come back whole.
    """
    varying = [
        (k, name)
        for k, record in enumerate(records)
        for name, value in zip(record._fields, record, strict=True)
        if isinstance(value, np.ndarray)
    ]
    if not varying:
        return list(function(*records))

    # The position sets the shape of the state, so it goes in even if it is a scalar.
    varying = list(dict.fromkeys([(0, "ra"), (0, "dec"), *varying]))
    operands = [np.asarray(getattr(records[k], name)) for k, name in varying]
    shape = _common_shape(operands)

    def call(blocks: Sequence[Any]) -> Sequence[Any]:
        changes: list[dict[str, Any]] = [{} for _ in records]
        for (k, name), block in zip(varying, blocks, strict=True):
            changes[k][name] = block
        return function(*(r._replace(**c) for r, c in zip(records, changes, strict=True)))

    iterator = np.nditer(
        operands,
        flags=["external_loop", "buffered", "zerosize_ok"],
        op_dtypes=[np.float64] * len(operands),
        casting="same_kind",
        order="C",
        buffersize=BLOCK_SIZE,
    )
    size = iterator.itersize
    outputs: list[Any] = []
    start = 0
    for blocks in iterator if size else [[np.empty(0)] * len(operands)]:
        results = call(blocks)
        outputs = outputs or [None if r is None else np.empty(size) for r in results]
        stop = start + len(blocks[0])
        for output, result in zip(outputs, results, strict=True):
            if output is not None:
                output[start:stop] = result
        start = stop
    return [None if output is None else output.reshape(shape) for output in outputs]


def _common_shape(operands: Sequence[Any]) -> tuple[int, ...]:
    shapes = [operand.shape for operand in operands]
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        raise ValueError(
            f"The arrays do not broadcast together: their shapes are {shapes}. "
            "Give each quantity and date once, or once for each star."
        ) from None
