"""The dashboard's files. It is a plain client of the API."""

from pathlib import Path

from fastapi import FastAPI
from fastapi.responses import HTMLResponse
from fastapi.staticfiles import StaticFiles

_FOLDER = Path(__file__).parents[2] / "dashboard"
_POLICY = (
    # Plotly writes its own styles into the page. No script may come that way.
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' blob: data:; "
    "frame-ancestors 'none'"
)


def add_dashboard(app: FastAPI, prefix: str = "") -> None:
    page = (_FOLDER / "index.html").read_text().replace('="/', f'="{prefix}/')
    app.mount("/dashboard/plotly", StaticFiles(packages=[("plotly", "package_data")]))
    app.mount("/dashboard", StaticFiles(directory=_FOLDER))

    @app.get("/", include_in_schema=False)
    async def dashboard() -> HTMLResponse:
        return HTMLResponse(page, headers={"Content-Security-Policy": _POLICY})
