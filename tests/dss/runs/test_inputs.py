from django.db.models import TextField
from django.db.models.functions import Cast

from dss.models import RunInput
from tests.support.plants import add_line, planned


def stored_text(column):
    return RunInput.objects.values_list(Cast(column, TextField()), flat=True).get()


def test_a_large_input_is_stored_compressed_and_a_small_one_as_it_is(plant):
    add_line(plant, "A")
    planned(plant)
    lines = [{"key": f"Fundição {number}", "revenue": number / 7} for number in range(10_000)]
    RunInput.objects.update(lines=lines)
    assert RunInput.objects.values_list("lines", "lookahead").get() == (lines, None)
    assert len(stored_text("lines")) < 150_000
    assert '"A/1"' in stored_text("problem")


def test_the_compressed_form_that_is_in_databases_stays_readable(plant):
    add_line(plant, "A")
    planned(plant)
    RunInput.objects.update(lines="zstd:KLUv/SAPeQAAW3sia2V5IjoiQS8xIn1d")
    assert RunInput.objects.get().lines == [{"key": "A/1"}]
