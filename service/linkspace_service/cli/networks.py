"""Commands that ask a question of a file, as clients of a running service."""

import sys
from typing import Annotated, Any

import typer
from typer import Option

from linkspace.schema.networks import ReadOptions
from linkspace_service.cli.options import (
    URL,
    AsJson,
    Clustering,
    End,
    File,
    Header,
    Hint,
    Key,
    Label,
    LinksPerNode,
    MatrixSize,
    Seed,
    Time,
    TwoMode,
    Url,
)
from linkspace_service.cli.session import connect, run, show

commands = typer.Typer()


def _reading(options: dict[str, Any]) -> dict[str, Any]:
    given = {name: options.get(name) for name in (*ReadOptions.model_fields, "label")}
    return {n: v for n, v in given.items() if v is not None} | {"progress": sys.stderr.isatty()}


def _ask(kind: str, options: dict[str, Any], *fields: str) -> None:
    """Upload the file, and run a job on it. An answer in words comes before what was read."""
    with connect(options["url"], options["key"]) as client:
        network = client.analyse(options["file"], **_reading(options))
        body = {name: options[name] for name in (*fields, "label")} | {"network": network.job_id}
        [result] = run(client, kind, [body])
        both = [result, network] if result.overview().answer else [network, result]
        show([result] if options["as_json"] else both, options["as_json"])


@commands.command()
def analyse(
    file: File,
    source: End = None,
    target: End = None,
    time: Time = None,
    two_mode: TwoMode = None,
    header: Header = None,
    format: Hint = None,
    delimiter: Hint = None,
    member: Hint = None,
    date_order: Hint = None,
    matrix_size: MatrixSize = None,
    clustering: Clustering = False,
    label: Label = None,
    as_json: AsJson = False,
    url: Url = URL,
    key: Key = None,
) -> None:
    """Measure a real network."""
    reading = _reading(locals())
    with connect(url, key) as client:
        show([client.analyse(file, **reading)], as_json)


@commands.command()
def fit(
    file: File,
    links_per_node: LinksPerNode = None,
    replicas: Annotated[int | None, Option(help="Networks grown at each value of a.")] = None,
    seed: Seed = None,
    source: End = None,
    target: End = None,
    time: Time = None,
    two_mode: TwoMode = None,
    header: Header = None,
    format: Hint = None,
    delimiter: Hint = None,
    member: Hint = None,
    date_order: Hint = None,
    label: Label = None,
    as_json: AsJson = False,
    url: Url = URL,
    key: Key = None,
) -> None:
    """Find the a that best explains a real network, and test whether the model does."""
    _ask("fit", locals(), "links_per_node", "replicas", "seed")


@commands.command()
def history(
    file: File,
    source: End = None,
    target: End = None,
    time: Time = None,
    two_mode: TwoMode = None,
    header: Header = None,
    format: Hint = None,
    delimiter: Hint = None,
    member: Hint = None,
    date_order: Hint = None,
    label: Label = None,
    as_json: AsJson = False,
    url: Url = URL,
    key: Key = None,
) -> None:
    """Rank the growth rules on a network whose links have times."""
    _ask("history", locals())


@commands.command()
def null_model(
    file: File,
    replicas: Annotated[int | None, Option(help="Rewired copies.", show_default="100")] = None,
    swaps_per_link: Annotated[
        float | None, Option(help="For each copy.", show_default="20")
    ] = None,
    seed: Seed = None,
    source: End = None,
    target: End = None,
    time: Time = None,
    two_mode: TwoMode = None,
    header: Header = None,
    format: Hint = None,
    delimiter: Hint = None,
    member: Hint = None,
    date_order: Hint = None,
    label: Label = None,
    as_json: AsJson = False,
    url: Url = URL,
    key: Key = None,
) -> None:
    """Compare a network with rewired copies that keep every degree."""
    _ask("null-model", locals(), "replicas", "swaps_per_link", "seed")
