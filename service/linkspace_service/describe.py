"""Short names for jobs, for legends and terminals."""

from typing import Any

_SYMBOLS = {"links_per_node": "m", "walk_length": "steps", "probability": "p"}
_DEFAULTS = {"links_per_node": 1, "walk_length": 1, "exponent": 1, "offset": 0}


def printable(text: str) -> str:
    """A user's text on one line, with no character that a terminal or XML would act on."""
    return "".join(character if character.isprintable() else " " for character in text)


def job_name(kind: str, request: dict[str, Any]) -> str:
    """The job's label, or else what it computed."""
    if request["label"]:
        return printable(request["label"])
    if "model" not in request:
        return kind.replace("-", " ")
    model = dict(request["model"])
    parts = [model.pop("kind")]
    for name, value in model.items():
        if name != "weights" and value != _DEFAULTS.get(name):
            parts.append(f"{_SYMBOLS.get(name, name)} = {value:g}")
    if kind == "simulation":
        parts.append(f"{request['replicas']:,} networks of {request['nodes']:,}")
    else:
        parts.append(f"{request['closure']} closure" if "a" in model else "solved")
        parts += [f"{request['nodes']:,} nodes"] if request["nodes"] else []
    return ", ".join(parts)
