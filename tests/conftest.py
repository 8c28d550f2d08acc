import gc
import os

import pytest
from hypothesis import settings

from tests.support.processes import serving

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(50_000)
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# `make test-fast` runs the doctests and the unit tests, except for these, which take seconds each.
SLOW = {
    "test_a_second_thread_changes_no_number",
    "test_a_damaged_or_full_cache_means_compiling_again",
    "test_a_first_simulation_shares_its_compiling_with_a_second_process",
    "test_a_fits_uncertainty_holds_the_a_that_grew_the_network",
    "test_a_report_has_every_table_and_figure_and_loads_back_equal",
    "test_a_table_is_read_right_or_refused_and_never_as_another_network",
    "test_finite_lineage_is_within_three_percent_of_simulation",
    "test_intervals_cover_the_truth",
    "test_intervals_cover_the_truth_when_choices_come_in_bursts",
    "test_no_walk_is_found_in_an_impostor_and_the_local_rule_does_not_fit",
    "test_intervals_reach_a_weight_of_exactly_one",
    "test_long_steps_follow_single_steps",
    "test_p_values_of_rewired_networks_are_uniform",
    "test_several_links_are_near_simulation_and_end_in_the_steady_state",
    "test_so_it_is_across_chunks_and_at_hubs_too_large_for_sixteen_bits",
    "test_tiny_networks_follow_the_enumerated_chances",
    "test_true_power_laws_are_rejected_a_tenth_of_the_time_and_their_exponent_is_covered",
    "test_two_uncertainties_hold_the_truth",
}
# Of the integration and acceptance tests, it runs only these.
SMOKE = {
    "test_a_solution_has_the_shape_of_a_simulation",
    "test_a_submission_says_where_to_poll",
    "test_links_lead_somewhere",
    "test_the_version_is_the_one_cited_and_in_the_changelog",
}


@pytest.fixture(scope="session")
def service():
    """One `linkspace serve` with two workers, for tests that do it no harm."""
    with serving(2, "--example") as running:
        yield running


@pytest.fixture(scope="session")
def api(service):
    return service[0]


def is_slow(item):
    name = item.name.partition("[")[0]
    if item.path.parent.name in ("integration", "acceptance"):
        return name not in SMOKE
    return name in SLOW


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if is_slow(item):
            item.add_marker(pytest.mark.slow)
        # Starting a service takes long, so the files that need one share two of pytest's processes.
        group = item.path.stem
        if "service" in item.fixturenames:
            group = "pages" if group in ("test_dashboard", "test_manual") else "service"
        elif "cluster" in item.fixturenames:
            group = "cluster"
        item.add_marker(pytest.mark.xdist_group(group))
    # The long tests start first, so that the short ones can fill every core at the end.
    items.sort(key=lambda item: item.path.parent.name not in ("integration", "acceptance"))
