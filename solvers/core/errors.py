"""What the solvers say when something is wrong."""

from typing import Any


class Message:
    """A sentence kept apart from its figures, so that a caller can translate it.

    The template is a literal with `{name}` fields; the translation catalogue is extracted from these calls.
    """

    def __init__(self, template: str, /, **fields: str | int | float) -> None:
        self.template = template
        self.fields = fields

    def __str__(self) -> str:
        shown = {name: figure(value) if isinstance(value, float) else value for name, value in self.fields.items()}
        return self.template.format(**shown)

    def __repr__(self) -> str:
        return f"Message({str(self)!r})"

    def as_json(self) -> dict[str, Any]:
        return {"template": self.template, "fields": self.fields}


def figure(value: float) -> str:
    return f"{value:z.6f}".rstrip("0").rstrip(".")


class BadInputError(ValueError):
    """A file or an option that cannot be used. Each fault names its place and its cause."""

    def __init__(self, *faults: str) -> None:
        super().__init__("\n".join(faults))
        self.faults = list(faults)


class InvalidPlanError(RuntimeError):
    """A method produced a plan that its checker refuses: always a bug in the method."""
