import re

import pytest

LOCAL = {"kind": "local", "a": 0.25}


def test_a_solution_has_the_shape_of_a_simulation(api):
    solved = api.run({"model": LOCAL}, "link-space")
    grown = api.run({"model": LOCAL, "nodes": 1000})
    for name in ("degree_distribution", "link_space", "neighbours", "summary"):
        assert solved[name].keys() == grown[name].keys()
    assert solved["closure"] == "paper"
    assert solved["convergence"]["residual"] < 1e-10
    assert solved["kernel"]["theta"][0] == pytest.approx(1 - 0.714346, abs=1e-4)


def test_all_four_estimates_of_the_critical_point(api):
    result = api.run({"seed": 1}, "critical-point")
    found = {estimate["method"]: estimate for estimate in result["estimates"]}
    assert found["kernel_match"]["a_c"] == pytest.approx(0.224727, abs=1e-5)
    assert found["paper_closure"]["a_c"] == pytest.approx(0.259516, abs=2e-4)
    assert found["lineage_closure"]["a_c"] == pytest.approx(0.31437, abs=2e-4)
    assert found["monte_carlo"]["a_c"] == pytest.approx(0.3161, abs=0.002)
    assert 0 < found["monte_carlo"]["uncertainty"] <= 0.0005
    assert (result["best"], result["published"]["a_c"]) == ("monte_carlo", 0.25)
    curve = result["exponent_curve"]
    assert curve["lineage"][curve["a"].index(0.25)] == pytest.approx(2.6674, abs=0.01)
    for each in found.values():
        assert each["numerical_error"] <= 0.0005
        assert abs(each["a_c"] - 0.3167) < 2 * each["uncertainty"]
    for a, truth in ((0.1, 2.1916), (0.25, 2.6601), (0.4, 3.657)):
        place = curve["a"].index(a)
        assert abs(curve["process"][place] - truth) < 3 * curve["process_uncertainty"][place] < 0.06
    assert curve["process"][-1] is None
    job_id = api.get("/v1/jobs?kind=critical-point").json()["jobs"][0]["id"]
    assert "the process itself" in api.get(f"/v1/plots/critical_point.svg?job={job_id}").text


@pytest.mark.parametrize(
    ("body", "pointer", "words"),
    [
        ({"model": {"kind": "random"}, "closure": "lineage"}, "/closure", "for the local model"),
        ({"model": {"kind": "kernel", "weights": [1, 0]}}, "/model/weights/1", "than 0; got 0"),
        ({"model": {"kind": "kernel", "weights": [-2]}}, "/model/weights/0", "than 0; got -2"),
        ({"model": {"kind": "kernel", "weights": []}}, "/model/weights", "at least 1 item"),
        ({"model": LOCAL, "nodes": 1e6, "cutoff": 1e5}, "/cutoff", "memory"),
    ],
)
def test_a_request_with_no_answer_says_why(api, body, pointer, words):
    reply = api.post("/v1/link-space", json=body)
    [error] = reply.json()["errors"]
    assert (reply.status_code, error["pointer"]) == (422, pointer)
    assert words in error["detail"]


def test_a_solve_that_does_not_converge_fails_with_its_residual(api):
    job = api.ended(api.submit({"model": LOCAL, "max_iterations": 2}, "link-space"))
    assert (job["status"], job["error"]["code"]) == ("failed", "not_converged")
    assert float(re.search(r"residual is ([^,]+),", job["error"]["message"])[1]) > 1e-10
    assert api.get(job["links"]["result"]).status_code == 409
