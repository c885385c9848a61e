from datetime import timedelta

from django.utils import timezone

from dss.models import Run, RunInput
from dss.releases.releasing import release_run
from dss.runs import retention
from dss.runs.queue import start_run
from tests.support.plants import add_line, planned


def aged(run, days):
    Run.objects.filter(pk=run.pk).update(finished_at=timezone.now() - timedelta(days=days))
    return run


def test_old_runs_go_but_released_and_unfinished_ones_stay(plant):
    add_line(plant, "A")
    aged(planned(plant), 31)
    kept = {aged(planned(plant), 29), start_run(plant, None)}
    released = aged(planned(plant), 400)
    release_run(released, None)
    assert retention.tidy_up() == 1
    assert set(Run.objects.all()) == kept | {released}
    assert RunInput.objects.count() == 3


def test_beyond_the_newest_a_run_is_kept_for_a_day(plant, monkeypatch):
    monkeypatch.setattr(retention, "NEWEST_KEPT", 1)
    add_line(plant, "A")
    _gone, *kept = aged(planned(plant), 2), aged(planned(plant), 0.5), aged(planned(plant), 2)
    retention.tidy_up()
    assert set(Run.objects.all()) == set(kept)
