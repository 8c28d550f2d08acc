"""The dashboard's files. It is a plain client of the API."""

from pathlib import Path

from fastapi import FastAPI
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

_FOLDER = Path(__file__).parents[2] / "dashboard"
_POLICY = "default-src 'self'; img-src 'self' blob: data:; frame-ancestors 'none'"


def add_dashboard(app: FastAPI) -> None:
    app.mount("/dashboard", StaticFiles(directory=_FOLDER))

    @app.get("/", include_in_schema=False)
    async def dashboard() -> FileResponse:
        return FileResponse(_FOLDER / "index.html", headers={"Content-Security-Policy": _POLICY})
