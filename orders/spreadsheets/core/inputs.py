"""What a reading may be told beside the file: what the plant already holds, and what the user has put right."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import tzinfo


@dataclass(frozen=True)
class Known:
    """What the plant already holds, against which the file's columns are judged."""

    # Stored codes and names by column key, such as `part`, `alloy` and `customer`.
    names: Mapping[str, Collection[str]] = field(default_factory=dict)
    # A moment that states its zone is read as the day in this one. Without it, it is the day that is written.
    time_zone: tzinfo | None = None
    currency: str = ""  # the plant's, such as USD


@dataclass(frozen=True)
class Corrections:
    """What the user put right in the preview. Rows go by their number in the reading."""

    # By row and column key, a value in the form that a reading gives. It replaces the cell; None or "" empties it.
    cells: Mapping[int, Mapping[str, object]] = field(default_factory=dict)
    left_out: Collection[int] = ()
    # By column key, texts whose rows are always left out, compared without case, accents and punctuation.
    left_out_texts: Mapping[str, Collection[str]] = field(default_factory=dict)
