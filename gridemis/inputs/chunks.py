"""Reading HDF5 datasets with the inflating done by ISA-L, outside the library's lock."""

import itertools
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import h5py
import numpy as np
from isal import isal_zlib

from gridemis.core.arrays import Array

Index = tuple[int | slice, ...]  # a slice is always a whole axis
READ_ERRORS: tuple[Any, ...] = (OSError, RuntimeError, KeyError, ValueError, isal_zlib.error)

_DEFLATE, _SHUFFLE = h5py.h5z.FILTER_DEFLATE, h5py.h5z.FILTER_SHUFFLE


def fetch(dataset: Any, index: Index) -> Callable[[], Array]:
    """Take a slab's bytes from the file, which needs the lock. Calling the result, which does not, decodes them."""
    plan = dataset.id.get_create_plist()
    filters = [plan.get_filter(number)[0] for number in range(plan.get_nfilters())]
    shape, dtype = dataset.shape, dataset.dtype
    if filters in ([_DEFLATE], [_SHUFFLE, _DEFLATE]) and dtype.kind in "fiu":
        chunk = plan.get_chunk()
        starts = [
            range(0, size, step) if isinstance(at, slice) else [at // step * step]
            for at, size, step in zip(index, shape, chunk, strict=True)
        ]
        read = dataset.id.read_direct_chunk
        try:
            raw = [(corner, *read(corner)) for corner in itertools.product(*starts)]
        except (RuntimeError, OSError):  # a chunk that was never written
            raw = []
        if raw and not any(skipped_filters for _, skipped_filters, _ in raw):
            return lambda: _assemble(raw, index, shape, chunk, dtype, _SHUFFLE in filters)
    values = np.asarray(dataset[index])
    return lambda: values


@lru_cache(maxsize=256)
def _all_zero(data: bytes) -> bool:
    return not np.frombuffer(isal_zlib.decompress(data), np.uint8).any()


def _assemble(
    raw: list[Any], index: Index, shape: tuple[int, ...], chunk: tuple[int, ...], dtype: Any, shuffled: bool
) -> Array:
    kept = [axis for axis, at in enumerate(index) if isinstance(at, slice)]
    values = np.zeros([shape[axis] for axis in kept], dtype)
    size = int(np.prod(chunk)) * dtype.itemsize
    within = tuple(at if isinstance(at, slice) else at % step for at, step in zip(index, chunk, strict=True))
    # Most chunks of a fire field are empty, and all of those are the same few bytes.
    shortest = min((data for _, _, data in raw), key=len)
    empty = shortest if len(shortest) < min(size / 50, 20_000) and _all_zero(shortest) else None
    for corner, _, data in raw:
        if data == empty:
            continue
        inflated = isal_zlib.decompress(data, bufsize=size)
        if shuffled:
            planes = np.frombuffer(inflated, np.uint8).reshape(dtype.itemsize, *chunk)
            block = np.stack([plane[within] for plane in planes], axis=-1).view(dtype)[..., 0]
        else:
            block = np.frombuffer(inflated, dtype).reshape(chunk)[within]
        target = values[tuple([slice(corner[axis], corner[axis] + chunk[axis]) for axis in kept])]
        target[...] = block if block.shape == target.shape else block[tuple(map(slice, target.shape))]
    return values
