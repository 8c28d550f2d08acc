"""Behind a proxy that publishes the service at /linkspace/, and keeps or strips that prefix."""

import re

import pytest

from tests.support.processes import serving

KEY = "k" * 20
SMALL = {"model": {"kind": "random"}, "nodes": 1000}


@pytest.fixture(scope="module")
def hidden():
    with serving(0, root_path="/linkspace/", write_keys=KEY, max_upload_bytes="2MB") as (api, _):
        yield api


@pytest.mark.parametrize("passed_on", ["/linkspace", ""])
def test_every_link_has_the_prefix_and_leads_somewhere(hidden, passed_on):
    def get(public):
        assert public.startswith("/linkspace/")
        return hidden.get(passed_on + public.removeprefix("/linkspace"), headers=key)

    key = {"Authorization": f"Bearer {KEY}", "Host": "lab.example", "X-Forwarded-Proto": "https"}
    reply = hidden.post(f"{passed_on}/v1/simulations", json=SMALL, headers=key)
    assert get(reply.headers["location"]).json()["links"] == reply.json()["links"]
    assert all(link.startswith("/linkspace/v1/") for link in reply.json()["links"].values())
    for page in ("/linkspace/", "/linkspace/docs"):
        links = re.findall(r"""(?:href=|src=|url: )["'](/[^"']*)""", get(page).text)
        assert len(links) >= 3
        assert all(get(link).status_code == 200 for link in links)
    assert get("/linkspace/openapi.json").json()["servers"] == [{"url": "/linkspace"}]
    assert get("/linkspace/v1/jobs/").headers["location"] == "/linkspace/v1/jobs"


@pytest.mark.parametrize("passed_on", ["/linkspace", ""])
def test_the_guards_still_hold(hidden, passed_on):
    assert hidden.get(f"{passed_on}/v1/jobs").status_code == 401
    assert hidden.get("/linkspace/linkspace/v1/jobs").status_code == 404
    key = {"Authorization": f"Bearer {KEY}"}
    upload = hidden.post(f"{passed_on}/v1/networks", content=bytes(1_500_000), headers=key)
    assert upload.status_code == 202
