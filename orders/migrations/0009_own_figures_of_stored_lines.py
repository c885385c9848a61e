from django.db import migrations

FIGURES = ("description", "poured_kg", "net_kg", "pieces_per_mould", "scrap_pct", "unit_price", "unit_cost", "extra_days")
BATCH = 500


def mark_own_figures(apps, schema_editor):
    """A stored line follows its part wherever they agree. Its alloy is the customer's, so that stays its own."""
    alias = schema_editor.connection.alias
    lines = apps.get_model("orders", "OrderLine").objects.using(alias)
    parts = {part["id"]: part for part in apps.get_model("orders", "Part").objects.using(alias).values()}
    by_figures = {}
    for line in lines.values("id", "part_id", "minutes", *FIGURES):
        part = parts[line["part_id"]]
        own = ["alloy", *(name for name in FIGURES if line[name] != part[name])]
        here, there = line["minutes"], part["minutes"]
        own += [f"min:{code}" for code in here | there if here.get(code) != there.get(code)]
        by_figures.setdefault(tuple(sorted(own)), []).append(line["id"])
    for own, keys in by_figures.items():
        for start in range(0, len(keys), BATCH):
            lines.filter(pk__in=keys[start : start + BATCH]).update(own_figures=list(own))
    lines.filter(erp_delivered__gt=0).update(has_balance=True)


class Migration(migrations.Migration):
    dependencies = [("orders", "0008_alloy_family")]

    operations = [migrations.RunPython(mark_own_figures, migrations.RunPython.noop)]
