"""Commands that are clients of a running service. The service checks every value."""

import json
from importlib.resources import files
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from linkspace_service.cli.client import Client, Job, connect
from linkspace_service.cli.summary import summary
from linkspace_service.errors import CommandError

commands = typer.Typer()

URL = "http://127.0.0.1:8000"
Url = Annotated[str, Option(envvar="LINKSPACE_URL", help="The service.")]
Key = Annotated[str | None, Option(envvar="LINKSPACE_KEY", help="An access key, if it needs one.")]
AsJson = Annotated[
    bool, Option("--json", help="Print the whole result; a list if there are several.")
]
Label = Annotated[str | None, Option(help="Free text, to find the job by.")]
Seed = Annotated[int | None, Option(help="Fixes every number. Drawn if left out.")]
MatrixSize = Annotated[int | None, Option(help="The highest degree in the returned link space.")]
File = Annotated[
    Path, typer.Argument(exists=True, dir_okay=False, help="A network, in any format.")
]
End = Annotated[str | None, Option(help="The column of this end of a link: its name or number.")]
Header = Annotated[bool | None, Option(help="Whether a table's first row is a header.")]
Time = Annotated[
    str | None, Option(help="The column of each link's time, or 'rows' for the file's order.")
]
TwoMode = Annotated[bool | None, Option(help="Whether the two ends are different kinds of node.")]
Hint = Annotated[str | None, Option(help="Only for a file that is ambiguous without it.")]

Kind = Annotated[str, Option(help="local, random, preferential, redirection or kernel.")]
A = Annotated[
    list[str] | None,
    Option("--a", "-a", help="For local. Repeat it, or write 0.1,0.25.", show_default="0.25"),
]
LinksPerNode = Annotated[int | None, Option(help="Links from each new node.")]
OfPreferential = Annotated[float | None, Option(help="For preferential: k^exponent + offset.")]
Probability = Annotated[float | None, Option(help="For redirection.")]
Weights = Annotated[str | None, Option(help="For kernel: by degree, as 1,2,4.")]


def _given(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def _numbers(text: str) -> list[float]:
    try:
        return [float(word) for word in text.split(",")]
    except ValueError:
        raise CommandError(f"Expected numbers with commas between them; got {text!r}.") from None


def _models(
    kind: str, a: list[str] | None, weights: str | None, **more: Any
) -> list[dict[str, Any]]:
    model = _given(kind=kind, weights=weights and _numbers(weights), **more)
    if not a and kind != "local":
        return [model]
    return [model | {"a": value} for value in _numbers(",".join(a or ["0.25"]))]


def _show(jobs: list[Job], as_json: bool) -> None:
    if as_json:
        results = [job["result"] for job in jobs]
        print(json.dumps(results if len(jobs) > 1 else results[0]))
    else:
        print("\n\n".join(map(summary, jobs)))


def _run(client: Client, route: str, bodies: list[dict[str, Any]]) -> list[Job]:
    # json.dumps lets NaN through, so that the service can name the field.
    return client.finish([client.submit(route, content=json.dumps(body)) for body in bodies])


def _upload(client: Client, file: Path, label: str | None, **options: Any) -> list[Job]:
    with file.open("rb") as content:
        query = _given(label=label or file.name.encode(errors="replace").decode(), **options)
        return client.finish([client.submit("networks", content=content, params=query)])


@commands.command()
def simulate(
    model: Kind = "local",
    a: A = None,
    nodes: Annotated[float, Option(help="Nodes in each network, such as 1e5.")] = 100_000,
    replicas: Annotated[float, Option(help="How many networks.")] = 100,
    links_per_node: LinksPerNode = None,
    walk_length: Annotated[int | None, Option(help="For local: steps of the walk.")] = None,
    exponent: OfPreferential = None,
    offset: OfPreferential = None,
    probability: Probability = None,
    weights: Weights = None,
    keep_network: Annotated[bool, Option(help="Keep the first replica for export.")] = False,
    seed: Seed = None,
    matrix_size: MatrixSize = None,
    label: Label = None,
    as_json: AsJson = False,
    url: Url = URL,
    key: Key = None,
) -> None:
    """Grow an ensemble of networks and measure it."""
    rule = {"exponent": exponent, "offset": offset, "probability": probability}
    models = _models(
        model, a, weights, links_per_node=links_per_node, walk_length=walk_length, **rule
    )
    body = _given(nodes=nodes, replicas=replicas, seed=seed, matrix_size=matrix_size, label=label)
    bodies = [body | {"model": each, "keep_network": keep_network} for each in models]
    with connect(url, key) as client:
        _show(_run(client, "simulations", bodies), as_json)


@commands.command()
def solve(
    model: Kind = "local",
    a: A = None,
    closure: Annotated[str, Option(help="paper or lineage.")] = "paper",
    nodes: Annotated[float | None, Option(help="A size, in place of the steady state.")] = None,
    cutoff: Annotated[float | None, Option(help="The highest degree followed.")] = None,
    links_per_node: LinksPerNode = None,
    exponent: OfPreferential = None,
    offset: OfPreferential = None,
    probability: Probability = None,
    weights: Weights = None,
    matrix_size: MatrixSize = None,
    label: Label = None,
    as_json: AsJson = False,
    url: Url = URL,
    key: Key = None,
) -> None:
    """Solve the master equations."""
    rule = {"exponent": exponent, "offset": offset, "probability": probability}
    models = _models(model, a, weights, links_per_node=links_per_node, **rule)
    body = _given(closure=closure, nodes=nodes, cutoff=cutoff, matrix_size=matrix_size, label=label)
    with connect(url, key) as client:
        _show(_run(client, "link-space", [body | {"model": each} for each in models]), as_json)


@commands.command()
def critical_point(
    method: Annotated[list[str] | None, Option(help="Repeat it; all four by default.")] = None,
    tolerance: Annotated[float | None, Option(help="The Monte Carlo uncertainty.")] = None,
    terms: Annotated[int | None, Option(help="Rows that kernel_match uses.")] = None,
    seed: Seed = None,
    label: Label = None,
    as_json: AsJson = False,
    url: Url = URL,
    key: Key = None,
) -> None:
    """Estimate the a at which the local model matches preferential attachment."""
    body = _given(methods=method, tolerance=tolerance, terms=terms, seed=seed, label=label)
    with connect(url, key) as client:
        _show(_run(client, "critical-point", [body]), as_json)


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
    label: Label = None,
    as_json: AsJson = False,
    url: Url = URL,
    key: Key = None,
) -> None:
    """Measure a real network."""
    hints = {"header": header, "format": format, "delimiter": delimiter, "member": member}
    hints |= {"time": time, "two_mode": two_mode, "date_order": date_order}
    with connect(url, key) as client:
        jobs = _upload(
            client, file, label, source=source, target=target, matrix_size=matrix_size, **hints
        )
        _show(jobs, as_json)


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
    hints = {"header": header, "format": format, "delimiter": delimiter, "member": member}
    hints |= {"time": time, "two_mode": two_mode, "date_order": date_order}
    with connect(url, key) as client:
        [network] = _upload(client, file, label, source=source, target=target, **hints)
        body = _given(links_per_node=links_per_node, replicas=replicas, seed=seed, label=label)
        jobs = _run(client, "fits", [body | {"network": network["id"]}])
        _show(jobs if as_json else [network, *jobs], as_json)


@commands.command()
def figures(
    output: Annotated[Path, Option(help="The folder to write to.")] = Path("figures"),
    url: Url = URL,
    key: Key = None,
) -> None:
    """Draw the paper's four figures, as SVG and PNG."""
    recipes = json.loads((files("linkspace_service") / "dashboard/figures.json").read_bytes())
    with connect(url, key) as client:
        for recipe in recipes:
            query = dict(recipe["options"])
            for role, bodies in recipe["jobs"].items():
                query[role] = [job["id"] for job in _run(client, recipe["route"], bodies)]
            for suffix in ("svg", "png"):
                image = client.call("GET", f"/v1/plots/{recipe['plot']}.{suffix}", params=query)
                path = output / f"{recipe['name']}.{suffix}"
                try:
                    output.mkdir(parents=True, exist_ok=True)
                    path.write_bytes(image.content)
                except OSError as error:
                    raise CommandError(f"Cannot write {path}: {error.strerror}.") from None
                print(path)
