import pytest
from django.db import IntegrityError, transaction

from orders.errors import InvalidDataError
from orders.models import Alloy, AlloyPair, CapacityOverride, Furnace, Part, Reactor
from orders.services.editing import save_row
from orders.tables.plant_data import TABLES
from tests.support.plants import add_line, client_as, make_plant

DATA = "/plants/tiny/data"


def form_of(client, url):
    """What a browser would send back unchanged."""
    form = client.get(url).context["form"]
    shown = {field.name: "" if field.value() is None else field.value() for field in form}
    return shown | {f"initial-{name}": value for name, value in shown.items()}


def test_a_bad_number_is_named_by_its_field_and_changes_nothing(plant):
    client, furnace = client_as("planner"), Furnace.objects.get()
    url = f"{DATA}/furnaces/{furnace.pk}/"
    for bad in ("-5", "nan", "1e400", "heavy"):
        page = client.post(url, form_of(client, url) | {"capacity_kg": bad, "name": "new"})
        assert list(page.context["form"].errors) == ["capacity_kg"]
    furnace.refresh_from_db()
    assert (furnace.capacity_kg, furnace.name) == (1000, "")


def test_a_form_saves_only_what_its_user_changed(plant):
    client, furnace = client_as("planner"), Furnace.objects.get()
    url = f"{DATA}/furnaces/{furnace.pk}/"
    shown = form_of(client, url)
    save_row(plant, None, Furnace, furnace.pk, {"heat_cost": 250})
    assert client.post(url, shown | {"capacity_kg": "1200"}).status_code == 302
    furnace.refresh_from_db()
    assert (furnace.capacity_kg, furnace.heat_cost) == (1200, 250)
    assert furnace.history.first().history_user.username == "planner"


def test_a_second_row_with_the_same_code_is_refused(plant):
    page = client_as("planner").post(f"{DATA}/reactors/new/", {"code": "R1", "max_heats": 3})
    assert "already has such a row" in page.text
    assert Reactor.objects.get().max_heats == 2


def test_a_row_in_use_is_not_deleted_and_its_user_is_named(plant):
    answer = client_as("planner").post(f"{DATA}/reactors/{Reactor.objects.get().pk}/delete/")
    assert (answer.status_code, "still used by F1" in answer.text, Reactor.objects.count()) == (409, True, 1)


def test_a_parts_minutes_are_one_box_for_each_operation(plant):
    client = client_as("planner")
    url = f"{DATA}/parts/{add_line(plant, 'A').part_id}/"
    client.post(url, form_of(client, url) | {"min:grinding": "12.5"})
    assert Part.objects.get().minutes == {"grinding": 12.5}


def test_an_override_needs_one_target_with_its_own_figure(plant):
    values = {"cycle": 3, "reactor": Reactor.objects.get(), "capacity_min": 60}
    with pytest.raises(InvalidDataError, match="reactor or a furnace with its heats"):
        save_row(plant, None, CapacityOverride, None, values)


def test_a_row_cannot_refer_to_another_plant(plant):
    foreign = Reactor.objects.get(plant=make_plant("other"))
    with pytest.raises(InvalidDataError, match="another plant"):
        save_row(plant, None, Furnace, None, {"code": "F2", "reactor": foreign, "capacity_kg": 5})


def test_the_database_itself_refuses_a_negative_capacity(plant):
    with pytest.raises(IntegrityError), transaction.atomic():
        Furnace.objects.update(capacity_kg=-1)


@pytest.mark.parametrize(("role", "status"), [("manager", 403), ("erp", 403), ("planner", 200)])
def test_only_a_planner_changes_a_pair(plant, role, status):
    wcb, cf8 = Alloy.objects.all()
    answer = client_as(role).post(f"{DATA}/alloy-pairs/{wcb.pk}/then/{cf8.pk}/", {"rule": "economic"})
    assert (answer.status_code, AlloyPair.objects.filter(rule="economic").exists()) == (status, status == 200)


def test_search_finds_rows_by_any_text(plant):
    add_line(plant, "A", alloy="CF8")
    add_line(plant, "B")
    rows = client_as("manager").get(f"{DATA}/parts/?q=cf8").context["rows"]
    assert [str(record) for record, _ in rows] == ["P-A"]


def test_each_table_refers_only_to_those_listed_before_it():
    for place, table in enumerate(TABLES):
        referred = {table.field(name).related_model for name in table.fields} - {None}
        assert referred <= {earlier.model for earlier in TABLES[:place]}, table.slug
