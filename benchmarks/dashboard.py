"""How soon the pictures of the Explore page follow its slider, in a real browser."""

import shutil
import statistics
from urllib.parse import parse_qs

from playwright.sync_api import sync_playwright

from benchmarks.timing import table
from benchmarks.warm import serving

_STEPS = 25
_STEP = """async () => {
  const slider = document.querySelector("[type=range]");
  const results = document.querySelector(".results");
  const drawn = new Promise((done) => {
    new MutationObserver(() => results.ariaBusy === "false" && done())
      .observe(results, { attributeFilter: ["aria-busy"] });
  });
  const start = performance.now();
  slider.stepUp();
  for (const name of ["input", "change"]) slider.dispatchEvent(new Event(name));
  await drawn;
  await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
  return (performance.now() - start) / 1000;
}"""


def main() -> None:
    with serving(2) as (api, _), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        page.goto(str(api.base_url))
        page.locator(".results[aria-busy=false]").wait_for(timeout=120_000)
        seen = set(parse_qs(page.evaluate("location.hash"))["job"])
        waits, works = [], []
        for _step in range(_STEPS):
            page.wait_for_timeout(500)
            waits.append(page.evaluate(_STEP))
            fresh = set(parse_qs(page.evaluate("location.hash"))["job"]) - seen
            works.append(sum(api.result(job)["provenance"]["seconds"] for job in fresh))
            seen |= fresh
        panels = page.locator(".js-plotly-plot").count()
        browser.close()
    ratios = [wait / work for wait, work in zip(waits, works, strict=True)]
    series = {f"until all {panels} panels are painted, s": waits, "the new jobs' work, s": works}
    rows = [
        [name, statistics.median(v), max(v)] for name, v in (series | {"ratio": ratios}).items()
    ]
    table(f"{_STEPS} steps of the slider", ["", "median", "largest"], rows)
