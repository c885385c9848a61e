"""A plant's forbidden alloy pairs, proposed and set by the alloys' families."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import permutations

from orders.models import Alloy, AlloyPair, Plant
from orders.services.writing import Change
from orders.setup.grades import recognise, usually_needs_wash

FamilyPair = tuple[str, str]


class WashRules:
    """An alloy is confirmed once it has a family or a pair. Until then, its name suggests its family."""

    def __init__(self, plant: Plant) -> None:
        self.alloys = list(Alloy.objects.filter(plant=plant))
        self.pairs = {(pair.before_id, pair.after_id): pair for pair in AlloyPair.objects.filter(plant=plant)}
        paired = {key for pair in self.pairs for key in pair}
        self.confirmed = {alloy.pk for alloy in self.alloys if alloy.family or alloy.pk in paired}
        self.families = {alloy.pk: alloy.family or _suggested_family(alloy) for alloy in self.alloys}
        self._practice: dict[FamilyPair, list[bool]] = defaultdict(list)
        for before, after in permutations(self.confirmed, 2):
            self._practice[self.families[before], self.families[after]].append(self._is_forbidden(before, after))

    def _is_forbidden(self, before: int, after: int) -> bool:
        pair = self.pairs.get((before, after))
        return pair is not None and pair.rule == AlloyPair.Rule.FORBIDDEN

    def needs_wash(self, before: str, after: str) -> bool:
        """What holds for most of the confirmed alloys of these families, or else what is usual."""
        if before != after and (practice := self._practice.get((before, after))):
            return 2 * sum(practice) > len(practice)
        return usually_needs_wash(before, after)

    def lacking(self) -> list[Alloy]:
        """The unconfirmed alloys that are likely to need a wash heat before or after another of the plant's."""
        present = set(self.families.values()) - {""}

        def needs_rule(family: str) -> bool:
            if not family:  # nothing is known of it, so it matters only where others have rules
                return any(self._is_forbidden(*pair) for pair in self.pairs)
            return any(self.needs_wash(family, other) or self.needs_wash(other, family) for other in present)

        return [each for each in self.alloys if each.pk not in self.confirmed and needs_rule(self.families[each.pk])]

    def confirm(self, change: Change, families: Mapping[int, str], rules: Mapping[FamilyPair, bool]) -> None:
        """Store the alloys' families, and the pairs that follow from the rules.

        A pair of two confirmed alloys stays as it is, unless the family of one or the rule between them changes.
        """
        families = self.families | {key: family for key, family in families.items() if key in self.families}
        kept = {key for key in self.confirmed if families[key] == self.families[key]}
        new = []
        for before, after in permutations(self.alloys, 2):
            between = families[before.pk], families[after.pk]
            usual = self.needs_wash(*between)
            wanted = rules.get(between, usual) and all(between)
            if wanted == self._is_forbidden(before.pk, after.pk) or (wanted == usual and {before.pk, after.pk} <= kept):
                continue
            if stored := self.pairs.get((before.pk, after.pk)):
                change.delete(stored)
            if wanted:
                new.append(AlloyPair(plant=change.plant, before=before, after=after, rule=AlloyPair.Rule.FORBIDDEN))
        change.create_all(new)
        changed = [alloy for alloy in self.alloys if alloy.family != families[alloy.pk]]
        for alloy in changed:
            alloy.family = families[alloy.pk]
        change.update_all(changed, ["family"])


def _suggested_family(alloy: Alloy) -> str:
    grade = recognise(alloy.code) or recognise(alloy.name)
    return grade.family.value if grade else ""
