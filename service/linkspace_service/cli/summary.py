"""A result in a few lines of plain text."""

import math
import textwrap
from collections.abc import Iterator
from typing import Any

from linkspace_service.describe import job_name, printable


def summary(job: dict[str, Any], notes: bool = True) -> str:
    result = job["result"]
    rows = list({"critical-point": _estimates, "fit": _fit}.get(job["kind"], _measured)(result))
    width = max(len(name) for name, _ in rows)
    lines = [job_name(job["kind"], job["request"])]
    lines += [f"  {name:<{width}} = {value}" for name, value in rows]
    for note in sorted(result.get("notes", []) if notes else [], key=_is_warning, reverse=True):
        text = f"{'Warning' if _is_warning(note) else 'Note'}: {printable(note['message'])}"
        lines += textwrap.wrap(text, 98, initial_indent="  ", subsequent_indent="    ")
    lines.append(f"  {result['provenance']['seconds']:.2f} s of work; job {job['id']}")
    return "\n".join(lines)


def _is_warning(note: dict[str, str]) -> bool:
    return note.get("level") == "warning"


def _number(value: float, error: float | None) -> str:
    if not error:
        return f"{value:.6g}"
    decimals = min(max(1 - math.floor(math.log10(error)), 0), 11)
    return f"{value:.{decimals}f} +/- {error:.{decimals}f}"


def _estimate(estimate: dict[str, Any]) -> str:
    if estimate["value"] is None:
        return f"undefined. {estimate['reason']}"
    return _number(estimate["value"], estimate["uncertainty"])


def _input(read: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield "format", read["format"] + ", two modes" * read.get("two_mode", False)
    if columns := read.get("columns"):
        yield "columns", printable(", ".join(f"{role}: {n}" for role, n in columns.items() if n))
    if sample := read.get("sample"):
        yield "first links", printable(", ".join(f"{u[:20]} - {v[:20]}" for u, v in sample))


def _measured(result: dict[str, Any]) -> Iterator[tuple[str, str]]:
    c, l, whole = result["degree_distribution"], result["link_space"], result["summary"]
    if "input" in result:
        yield from _input(result["input"])
        yield from ((name, f"{whole[name]:,}") for name in ("nodes", "links", "max_degree"))
    for place, degree in enumerate(c["degree"][:3]):
        yield f"c_{degree}", _number(c["fraction"][place], c["stderr"] and c["stderr"][place])
    low = max(c["degree"][0], 1)
    for i, j in ((low - 1, low), (low, low)) if low < len(l["degree"]) else ():
        yield f"l_{i + 1},{j + 1}", _number(l["l"][i][j], l["stderr"] and l["stderr"][i][j])
    yield "assortativity", _estimate(whole["assortativity"])
    yield "tail exponent", _estimate(whole["exponent"])
    if (tail := result.get("tail")) and tail["p_value"] is not None:
        where = f"{tail['tail_size']:,} nodes from degree {tail['lower_bound']:,}"
        yield "power law", f"{tail['verdict']} (p = {tail['p_value']:.3f}; {where})"
        for rival in tail["rivals"]:
            law = rival["law"].replace("_", " ").removesuffix(" power law")
            yield f"  vs {law}", f"{rival['ratio']:+.2f} (p = {rival['p_value']:.2f})"


def _estimates(result: dict[str, Any]) -> Iterator[tuple[str, str]]:
    for each in result["estimates"]:
        best = " (best)" * (each["method"] == result["best"])
        shown = _number(each["a_c"], each["uncertainty"])
        if each["method"] != "monte_carlo" and "numerical_error" in each:
            shown = f"{each['a_c']:.5f}, about {each['uncertainty']:.3f} from the process's own"
        yield each["method"], shown + best
    yield "published", f"{result['published']['a_c']} (a citation)"


def _fit(result: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield "a", _estimate(result["a"])
    yield "95% interval", "{:.3f} to {:.3f}".format(*result["interval"])
    yield "links per node", str(result["links_per_node"])
    yield "verdict", f"{result['verdict']} (p = {result['p_value']:.3f})"
