"""What the bulk routes share: their parameters, and their answer."""

from dataclasses import asdict

from rest_framework import serializers

from dss.api.protocol.errors import FaultSerializer
from orders.importing.outcome import ImportResult


class DryRunSerializer(serializers.Serializer):
    dry_run = serializers.BooleanField(default=False, help_text="Answer as usual, faults included, but store nothing.")


class UpsertSerializer(serializers.Serializer):
    created = serializers.IntegerField()
    updated = serializers.IntegerField()
    unchanged = serializers.IntegerField()
    warnings = FaultSerializer(many=True, required=False, help_text="Only if any: a mould that no furnace fills, say.")


def counts_of(result: ImportResult) -> dict[str, object]:
    warnings = [asdict(fault) for fault in result.warnings]
    counts = {"created": result.created, "updated": result.updated, "unchanged": result.unchanged}
    return {**counts, **({"warnings": warnings} if warnings else {})}
