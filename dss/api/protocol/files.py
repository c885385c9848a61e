"""Plan files and workbooks in the schema, so that a generated client has types for them."""

from typing import Any

from drf_spectacular.extensions import OpenApiSerializerExtension, OpenApiSerializerFieldExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.plumbing import ResolvedComponent
from drf_spectacular.types import OpenApiTypes
from rest_framework import serializers

from orders.spreadsheets.download import XLSX_TYPE
from solvers.core.base import Plan
from solvers.cycle.plan import Plan as CyclePlan
from solvers.daily.plan import Plan as DailyPlan
from solvers.diecast.plan import Plan as DiecastPlan
from solvers.lookahead.plan import Plan as LookaheadPlan
from solvers.shift.plan import Plan as ShiftPlan

Schema = dict[str, Any]

PLANS: tuple[type[Plan], ...] = (CyclePlan, DailyPlan, ShiftPlan, DiecastPlan)
# Generators know no type for a workbook, but hand over the bytes of the second.
WORKBOOK = {(200, XLSX_TYPE): OpenApiTypes.BINARY, (200, "application/octet-stream"): OpenApiTypes.BINARY}
# OpenAPI 3.0 writes these keywords differently or not at all.
LEFT_OUT = ("title", "default", "propertyNames", "exclusiveMinimum", "exclusiveMaximum", "$defs")


class PlanFileField(serializers.JSONField):
    """The plan file of any kind of plant."""


class LookaheadPlanSerializer(serializers.Serializer):
    """Stands for the plan file of the whole book, as a route's whole answer."""


class LookaheadPlanSchema(OpenApiSerializerExtension):
    target_class = LookaheadPlanSerializer

    def map_serializer(self, auto_schema: AutoSchema, direction: str) -> Schema:
        return _plan_schema(auto_schema, LookaheadPlan)


class PlanFileSchema(OpenApiSerializerFieldExtension):
    target_class = PlanFileField

    def map_serializer_field(self, auto_schema: AutoSchema, direction: str) -> Schema:
        kinds = {_kind(plan): _register(auto_schema, _name(plan), _plan_schema(auto_schema, plan)) for plan in PLANS}
        mapping = {kind: reference["$ref"] for kind, reference in kinds.items()}
        return {"oneOf": list(kinds.values()), "discriminator": {"propertyName": "kind", "mapping": mapping}}


def _kind(plan: type[Plan]) -> str:
    return plan.model_fields["kind"].default


def _name(plan: type[Plan]) -> str:
    return f"{_kind(plan).title()}Plan"


def _plan_schema(auto_schema: AutoSchema, plan: type[Plan]) -> Schema:
    """The solvers' own model of the file. Its parts become components, such as `CyclePlanHeat`."""
    whole = plan.model_json_schema(ref_template=f"#/components/schemas/{_name(plan)}{{model}}")
    for part, schema in whole["$defs"].items():
        _register(auto_schema, _name(plan) + part, _as_openapi(schema))
    return _as_openapi(whole) | {"required": ["kind"]}


def _register(auto_schema: AutoSchema, name: str, schema: Schema) -> Schema:
    component = ResolvedComponent(name, ResolvedComponent.SCHEMA, schema, name)
    auto_schema.registry.register_on_missing(component)
    return component.ref


def _as_openapi(schema: Schema) -> Schema:
    schema = {word: value for word, value in schema.items() if word not in LEFT_OUT}
    if {"type": "null"} in schema.get("anyOf", ()):
        [value] = [each for each in schema.pop("anyOf") if each != {"type": "null"}]
        return _as_openapi(schema | value) | {"nullable": True}
    if "const" in schema:
        schema["enum"] = [schema.pop("const")]
    if "properties" in schema:
        # A client must go on working when a file gains a field.
        schema.pop("additionalProperties", None)
        schema["properties"] = {name: _as_openapi(inner) for name, inner in schema["properties"].items()}
    if patterns := schema.pop("patternProperties", None):
        [schema["additionalProperties"]] = patterns.values()
    for word in ("items", "additionalProperties"):
        if isinstance(schema.get(word), dict):
            schema[word] = _as_openapi(schema[word])
    return schema
