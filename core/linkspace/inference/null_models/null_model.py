"""Is a correlation real, or do the degrees alone explain it?"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from linkspace.inference.analyse import title_of
from linkspace.inference.null_models.comparison import Comparison
from linkspace.progress import Progress, part
from linkspace.readers.network import Network
from linkspace.readers.reading import Reading, by_name
from linkspace.schema.networks import DateOrder, Delimiter, Format, ReadLimits, ReadOptions
from linkspace.schema.null_models import BYTES_PER_LINK, NullModel, NullModelOptions
from linkspace.threads import working


def null_model(
    network: Any,
    *,
    replicas: int = 100,
    swaps_per_link: float = 20,
    seed: int | None = None,
    format: Format | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    time: str | int | None = None,
    date_order: DateOrder | None = None,
    two_mode: bool | None = None,
    header: bool | None = None,
    delimiter: Delimiter | None = None,
    member: str | None = None,
    limits: ReadLimits | None = None,
    workers: int | None = None,
    progress: Progress | bool = False,
) -> NullModel:
    """Compare anything that `analyse` takes with random simple graphs of the same degrees.

    >>> import linkspace
    >>> links = linkspace.grow(linkspace.Mixture(walk=1, triad=2, links_per_node=2), 500, seed=1)
    >>> found = linkspace.null_model(links, seed=1).clustering
    >>> found.network > 5 * found.mean, round(found.p_value, 2)
    (True, 0.02)
    """
    settings, options = NullModelOptions.among(locals()), ReadOptions.among(locals())
    title = f"null model of {title_of(network)}"
    with working(title, workers, progress) as work:
        reading = Reading(options, limits or ReadLimits(), part(work.progress, 0, 0))
        read = Network(network, reading)
        comparison = Comparison(read.links.ends, read.input.two_mode, settings)
        shards = settings.shards(len(read.edges))
        rewired = work.map(
            lambda index, step: comparison.shard(shards[index], step),
            [len(shard) for shard in shards],
            BYTES_PER_LINK * len(read.edges),
        )
        return comparison.conclude(rewired, reading.doubts).titled(title)


def rewire(
    network: Any,
    *,
    swaps_per_link: float = 20,
    seed: int | None = None,
    format: Format | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    time: str | int | None = None,
    date_order: DateOrder | None = None,
    two_mode: bool | None = None,
    header: bool | None = None,
    delimiter: Delimiter | None = None,
    member: str | None = None,
    limits: ReadLimits | None = None,
    workers: int | None = None,
    progress: Progress | bool = False,
) -> NDArray[Any]:
    """The links of one random copy with the same degrees: `null_model`'s first, for that seed.

    Nodes go by their names: numbers if those are all whole numbers, and otherwise text. In a
    two-mode network the first column has the first kind. One copy takes one thread.

    >>> import linkspace
    >>> linkspace.rewire([("ash", "elm"), ("elm", "oak")]).tolist()
    [['ash', 'elm'], ['elm', 'oak']]
    """
    settings, options = NullModelOptions.among(locals()), ReadOptions.among(locals())
    with working("rewire", workers, progress) as work:
        read = Network(network, Reading(options, limits or ReadLimits(), part(work.progress, 0, 0)))
        links = Comparison(read.links.ends, read.input.two_mode, settings).first_copy(work.progress)
    nodes, places = np.unique(links, return_inverse=True)
    return by_name(places.reshape(-1, 2), read.links.names(nodes))
