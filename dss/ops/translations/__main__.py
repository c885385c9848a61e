"""Updates a checkout's catalogue, lists what is left to do, and fails if anything is."""

import sys

from dss.ops.translations import CATALOGUE, catalogue
from dss.ops.translations.extraction import marked_texts

CHECKOUT = CATALOGUE.parents[4]


def main() -> int:
    if not (CHECKOUT / "templates").is_dir():
        print("The catalogue can only be updated in a checkout of the source.", file=sys.stderr)
        return 2
    marked = marked_texts(CHECKOUT)
    updated = catalogue.updated(catalogue.read(CATALOGUE), marked)
    catalogue.write(CATALOGUE, updated)
    faults = list(catalogue.faults(updated, marked))
    print(*faults, f"{CATALOGUE.relative_to(CHECKOUT)}: {len(marked)} texts, {len(faults)} to mend", sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
