"""Grow ensembles, whole or a shard at a time."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from linkspace.compiled.ahead import compiling_meanwhile
from linkspace.compiled.jit import is_compiled
from linkspace.compiled.streams import stream
from linkspace.growth.copying import Copying
from linkspace.growth.grower import Grower
from linkspace.growth.local_tree import LocalTree
from linkspace.growth.mixing import Mixing
from linkspace.growth.start import Start, all_names
from linkspace.growth.walking import Walking
from linkspace.growth.weighted import Weighted
from linkspace.measure.clustering import clustered
from linkspace.measure.hub_growth import add_growth, rule_exponent, smallest_hub
from linkspace.measure.power_law import best_fit, closer_fit
from linkspace.measure.summarise import summarise
from linkspace.measure.tally import Tally
from linkspace.network import Network, by_name, numbers_if_whole
from linkspace.progress import Progress, part, silent
from linkspace.results.measurement import Simulation
from linkspace.results.parts import TailExponent
from linkspace.schema.ensemble import Ensemble, FromAnyStart
from linkspace.schema.fields import Ints
from linkspace.schema.models import Local, Mixture, Model
from linkspace.schema.notes import Note
from linkspace.schema.provenance import arguments_of
from linkspace.threads import working

_TAIL_FIT = Note(
    code="tail_fit",
    message="`summary.exponent` is the rule's exponent, from the growth of hubs. `tail` is an "
    "untested fit to these networks' degrees, which can miss that by many times its own error.",
)
_MEAN_ASSORTATIVITY = Note(
    code="mean_assortativity",
    message="The assortativity is the mean of each network's own. The solver's is that of all "
    "links pooled, which differs where the hubs vary between networks.",
)
_EXPONENT_AFTER_A_START = TailExponent(
    method="hub_growth",
    reason="The hubs of a given network do not grow as the rule's own do. For the rule's exponent, "
    "simulate without `start`.",
)


def simulate(
    model: Model,
    nodes: int,
    replicas: int = 1,
    *,
    seed: int | None = None,
    matrix_size: int = 100,
    clustering: bool = False,
    start: Any = None,
    keep_network: bool = False,
    workers: int | None = None,
    progress: Progress | bool = False,
) -> Simulation:
    """Grow networks by a rule and measure them, with standard errors across the networks.

    Parameters
    ----------
    model
        The growth rule, such as `Local(0.25)`.
    nodes
        The final number of nodes, those of `start` included.
    replicas
        How many independent networks to grow. Standard errors need two or more.
    seed
        Fixes every number. It is drawn at random if left out.
    matrix_size
        The highest degree in the returned block of link space, up to 1,000.
    clustering
        Whether to count triangles too.
    start
        A network to grow on from, in any form that `read_network` takes. Without one, growth
        starts from the complete graph on `links_per_node` + 1 nodes.
    keep_network
        Whether to keep the first replica, for `plot("network")`.
    workers
        The most threads to use, or None for all cores. No number depends on it.
    progress
        True for a progress bar, or a function that is given the share that is done.

    Returns
    -------
    Simulation
        The same numbers that the service gives for this request and seed.

    Raises
    ------
    InputError
        If an argument is out of range, or the rule cannot grow from `start`.

    References
    ----------
    D. M. D. Smith, C. F. Lee and N. F. Johnson, "Realistic network growth using only local
    information: From random to scale-free and beyond".

    Examples
    --------
    >>> import linkspace
    >>> result = linkspace.simulate(linkspace.Local(a=0.25), nodes=100_000, replicas=20, seed=1)
    >>> result.degree_distribution.fraction[:2].round(2).tolist()
    [0.72, 0.14]
    """
    asked = FromAnyStart(
        model=model,
        nodes=nodes,
        replicas=replicas,
        seed=seed,
        matrix_size=matrix_size,
        clustering=clustering,
    )
    ensemble, given, read = _with_start(asked, start)
    shards = ensemble.shards()
    with working(ensemble.title, workers, progress) as work:
        threads = work.threads // len(shards)
        tallies = work.map(
            lambda index, step: grow_shard(ensemble, shards[index], step, given, threads),
            [len(shard) for shard in shards],
            ensemble.memory,
        )
        if workers != 1 and not is_compiled(closer_fit):
            tallies = compiling_meanwhile(_measure_a_link, tallies)
        result = merge_shards(ensemble, tallies)
        still = part(work.progress, 1, 1)
        kept = {"network": first_replica(ensemble, still, given, threads)} if keep_network else {}
    arguments = arguments_of(ensemble, Ensemble)
    return work.recorded(result.titled("", kept), arguments, read.source if read else None)


def _measure_a_link() -> None:
    """Call so many of the kernels that follow growth that both processes end together."""
    link = LocalTree(Local(a=1), 2)
    link.grow_noting_hubs((0, 0), 1, silent)
    Tally(1).add(link.count_links(silent), 0)
    best_fit(np.ones(1), np.ones(1), 0)


def grow(
    model: Model,
    nodes: int,
    *,
    seed: int | None = None,
    start: Any = None,
    workers: int | None = None,
    progress: Progress | bool = False,
) -> NDArray[Any]:
    """Grow one network and return its links.

    Parameters
    ----------
    model
        The growth rule, such as `Local(0.25)`.
    nodes
        The final number of nodes, those of `start` included.
    seed
        Fixes the network, which is the first replica of `simulate` with the same seed.
    start
        A network to grow on from, in any form that `read_network` takes. Without one, growth
        starts from the complete graph on `links_per_node` + 1 nodes.
    workers
        The most threads to use. A large tree of the paper's rule uses two, and all else one.
    progress
        True for a progress bar, or a function that is given the share that is done.

    Returns
    -------
    numpy.ndarray
        A row (new node, target) for each link. With `start`, that network's links come first and
        nodes go by their names. The names of an object, such as tuples, keep their type. Names
        that are all text or whole numbers become numbers if all are whole, and otherwise text.

    Raises
    ------
    InputError
        If an argument is out of range, or the rule cannot grow from `start`.

    Examples
    --------
    >>> import linkspace
    >>> linkspace.grow(linkspace.Local(a=0.25), nodes=1000, seed=1).shape
    (999, 2)
    """
    ensemble, given, read = _with_start(FromAnyStart(model=model, nodes=nodes, seed=seed), start)
    with working(ensemble.title, workers, progress) as work:
        links = first_replica(ensemble, work.progress, given, work.threads)
    if read is None:
        return links
    texts = all_names(read.as_listed.names(np.arange(read.nodes)), ensemble.nodes)
    names = numbers_if_whole(texts)
    # Names such as tuples would not survive as text.
    if not all(isinstance(name, str | int) for name in read.names):
        names[: read.nodes] = read.names
    return by_name(links, names)


def _with_start(
    ensemble: FromAnyStart, start: Any
) -> tuple[FromAnyStart, Start | None, Network | None]:
    if start is None:
        return ensemble, None, None
    # Here, so that other simulations do not wait for the readers to load.
    from linkspace.readers.read import read_network

    read = read_network(start)
    sizes = ensemble.starting_from(read.nodes, len(read.pairs), read.two_mode)
    given = Start(read.nodes, np.array(read.undirected.ends, np.int32, order="C"))
    return ensemble.model_copy(update=sizes | {"doubts": read.warnings}), given, read


def first_replica(
    ensemble: Ensemble, progress: Progress, start: Start | None = None, threads: int = 1
) -> Ints:
    grower = grower_for(ensemble.model, ensemble.nodes, start, threads)
    grower.grow(stream(ensemble.seed, 0), part(progress, 0, 0.7))
    grower.count_links(part(progress, 0.7, 1))
    return grower.edges()


def grower_for(model: Model, nodes: int, start: Start | None = None, threads: int = 1) -> Grower:
    """The kernel for a rule. Only the paper's can use a second thread."""
    if isinstance(model, Local) and not start:
        return LocalTree(model, nodes, threads) if model.is_the_papers else Walking(model, nodes)
    if isinstance(model, Local | Mixture):
        return Mixing(model, nodes, start)
    return Weighted(model, nodes, start) if start or model.slope is None else Copying(model, nodes)


def grow_shard(
    ensemble: Ensemble,
    replicas: range,
    progress: Progress = silent,
    start: Start | None = None,
    threads: int = 1,
) -> Tally:
    """Grow and tally some replicas. Each has the random stream of its own number."""
    grower = grower_for(ensemble.model, ensemble.nodes, start, threads)
    tally = Tally(ensemble.matrix_size)
    for done, replica in enumerate(replicas):
        step = part(progress, done / len(replicas), (done + 1) / len(replicas))
        key = stream(ensemble.seed, replica)
        hubs, before = grower.grow_noting_hubs(key, smallest_hub(grower.m), part(step, 0, 0.7))
        tally.add(grower.count_links(part(step, 0.7, 1)), replica)
        add_growth(before, grower.degree_of(hubs), tally.hub_growth)
        if ensemble.clustering:
            found = clustered(grower.degree, grower.edges(), part(step, 1, 1))
            tally.add_clustering(found, ensemble.nodes)
    return tally


def merge_shards(ensemble: Ensemble, tallies: Iterable[Tally]) -> Simulation:
    """The result of an ensemble, from the tallies of its shards in order."""
    total = Tally(ensemble.matrix_size)
    for tally in tallies:
        total.merge(tally)
    if isinstance(ensemble, FromAnyStart) and ensemble.start_nodes:
        sample = summarise(total, _EXPONENT_AFTER_A_START)
        notes = [*ensemble.doubts, *sample.notes]
    else:
        sample = summarise(total, rule_exponent(ensemble.model, ensemble.nodes, total.hub_growth))
        notes = [*sample.notes, _TAIL_FIT]
    if ensemble.replicas > 1:
        notes.append(_MEAN_ASSORTATIVITY)
    return Simulation(**dict(sample, notes=notes), seed=ensemble.seed)
