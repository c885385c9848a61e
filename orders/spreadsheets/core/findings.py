"""What a reading asks, guesses and checks on its way through a file."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from orders.spreadsheets.core.faults import Guess, Question

LEAVE_OUT = "-"  # the answer that drops the rows, or the column, that a question is about
AS_WRITTEN = "as-written"  # the answer that changes nothing
_LISTED_ROWS = 8


@dataclass
class Findings:
    answers: Mapping[str, str]
    questions: list[Question] = field(default_factory=list)
    guesses: list[Guess] = field(default_factory=list)
    checks: list[str] = field(default_factory=list)

    def ask(self, key: str, text: str, options: dict[str, str], *, lasting: bool = False) -> str | None:
        """The user's answer, or None while there is none."""
        answer = self.answers.get(key) if self.answers.get(key) in options else None
        self.questions.append(Question(key, text, options, answer, lasting))
        return answer

    def guess(self, text: str, key: str = "", rows: Iterable[int] = ()) -> None:
        self.guesses.append(Guess(text, key, tuple(rows)))


def row_list(numbers: Sequence[int]) -> str:
    return ", ".join(map(str, numbers[:_LISTED_ROWS])) + (", …" if len(numbers) > _LISTED_ROWS else "")
