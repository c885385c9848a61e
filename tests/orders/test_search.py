import pytest
from django.urls import reverse

from orders.models import Customer
from orders.search import mentions
from tests.support.plants import add_line, client_as


@pytest.mark.parametrize(
    ("word", "found"),
    [
        ("fundição", ["FUNDIÇÃO Sul", "Fundicao Norte"]),
        ("FUNDICAO", ["FUNDIÇÃO Sul", "Fundicao Norte"]),
        ("muller", ["MÜLLER 100%"]),
        ("%", ["MÜLLER 100%"]),
        ("_", []),
    ],
)
def test_a_search_ignores_case_and_accents_and_has_no_wildcards(plant, word, found):
    Customer.objects.bulk_create(
        Customer(plant=plant, name=name) for name in ("FUNDIÇÃO Sul", "Fundicao Norte", "MÜLLER 100%")
    )
    assert [each.name for each in Customer.objects.filter(mentions(word, "name")).order_by("pk")] == found


def test_the_pages_search_in_that_way(plant):
    add_line(plant, "A", customer=Customer.objects.create(plant=plant, name="FUNDIÇÃO Sul"))
    planner = client_as("planner")
    for page in (reverse("order-book", args=[plant.code]), reverse("table", args=[plant.code, "customers"])):
        assert "FUNDIÇÃO Sul" in planner.get(page, {"q": "fundicao"}).text
        assert "FUNDIÇÃO Sul" not in planner.get(page, {"q": "usinagem"}).text
