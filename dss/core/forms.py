"""The base of the forms that record a cycle's actuals. Each box shows what is expected until it is changed."""

from typing import Any

from django import forms
from django.contrib.auth.models import User

from dss.models import Release
from orders.models.fields import LARGEST


class ReleaseForm(forms.Form):
    template: str

    def __init__(self, release: Release, data: Any) -> None:
        super().__init__(data, label_suffix="")
        self.release = release
        self.add_fields()
        self._fill_in_the_rest()

    def add_fields(self) -> None:
        pass

    def save(self, user: User) -> None:
        raise NotImplementedError

    def add_box(self, name: str, field: forms.Field, label: str) -> None:
        """A box in a table, whose label only a screen reader gets."""
        field.required, field.label = False, label
        field.widget.attrs |= {
            "aria-label": label,
            "data-expected": "" if field.initial is None else str(field.initial),
        }
        self.fields[name] = field

    def add_count(self, name: str, label: str, expected: int | None = None, most: int = LARGEST) -> None:
        self.add_box(name, forms.IntegerField(min_value=0, max_value=most, initial=expected), label)

    def _fill_in_the_rest(self) -> None:
        """The page posts only the changed boxes, so add the expected values of the others."""
        if self.is_bound:
            expected = {name: field.initial for name, field in self.fields.items() if field.initial is not None}
            self.data = expected | {name: self.data[name] for name in self.data}

    def difference(self, name: str) -> Any:
        """The value of a box, or None if it is the expected one."""
        value = self.cleaned_data[name]
        return None if value == self.fields[name].initial else value
