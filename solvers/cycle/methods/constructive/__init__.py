"""Plans built heat by heat in compiled code: what `greedy`, `beam` and `genetic` have in common."""
