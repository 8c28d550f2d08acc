import io
import subprocess
import sys
from importlib import import_module
from pathlib import Path

SCHEMA = Path(__file__).parents[2] / "openapi/openapi.json"


def test_a_generated_client_runs_each_kind_of_job(api, tmp_path, monkeypatch):
    (tmp_path / "config.json").write_text('{"post_hooks": []}')
    command = [
        Path(sys.executable).with_name("openapi-python-client"),
        "generate",
        "--meta",
        "none",
    ]
    command += ["--path", SCHEMA, "--output-path", "generated", "--config", "config.json"]
    subprocess.run(command, cwd=tmp_path, check=True)
    monkeypatch.syspath_prepend(tmp_path)
    models = import_module("generated.models")

    with import_module("generated").Client(
        str(api.base_url), raise_on_unexpected_status=True
    ) as client:

        def call(operation, *arguments, **options):
            return import_module(f"generated.api.{operation}").sync(
                *arguments, client=client, **options
            )

        def run(operation, body):
            job = call(f"submit.{operation}", body=body)
            while not call("jobs.get_job", job.id, prefer="wait=60").finished_at:
                pass
            return job.id, call("jobs.get_result", job.id)

        model = models.Local(a=1, kind="local")
        _, grown = run("simulate", models.SimulationRequest(model=model, nodes=1000))
        assert grown.summary.links == 999
        _, solved = run("solve", models.LinkSpaceRequest(model=model))
        assert solved.kernel.theta[0] == 0.5
        _, found = run("find_critical_point", models.CriticalPointRequest(tolerance=0.01))
        assert len(found.estimates) == 4
        star = io.BytesIO(b"".join(b"0 %d\n" % node for node in range(1, 50)))
        network, measured = run("analyse", import_module("generated.types").File(star))
        assert measured.summary.max_degree == 49
        _, fit = run("fit", models.FitRequest(network=network, replicas=20))
        assert fit.a.value < 0.2
