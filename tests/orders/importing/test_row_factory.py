from orders.importing.row_factory import RowFactory
from orders.models import Alloy, OrderLine, Part


def test_a_row_is_what_the_constructor_makes_and_shares_nothing_with_the_next(plant):
    common = {"plant": plant, "updated_at": plant.updated_at}
    values = {"alloy": Alloy.objects.first(), "part": Part(code="NEW"), "customer": None, "quantity": 3}
    factory = RowFactory(OrderLine, **common)
    made, built = factory.make(values), OrderLine(**common, **values)
    assert vars(made) | {"_state": vars(made._state)} == vars(built) | {"_state": vars(built._state)}
    made.minutes["grinding"] = 1
    other = factory.make({})
    assert (other.minutes, other.alloy_id, list(other._state.fields_cache)) == ({}, None, ["plant"])
