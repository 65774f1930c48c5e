"""Doing the same work for several targets in one call, since small NumPy calls are costly.

A batched function keeps the targets on a leading axis and never mixes values across it. So a
target's results are the same, to the last bit, whatever it is batched with.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def in_batches(
    work: Callable[[list[Item]], Iterable[Result]],
    items: Sequence[Item],
    kind: Callable[[Item], Hashable],
) -> list[Result]:
    """A result for each item, from calls of `work` on all the items of one `kind`."""
    kinds = defaultdict(list)
    for index, item in enumerate(items):
        kinds[kind(item)].append(index)
    results: dict[int, Result] = {}
    for indices in kinds.values():
        results.update(zip(indices, work([items[index] for index in indices]), strict=True))
    return [results[index] for index in range(len(items))]
