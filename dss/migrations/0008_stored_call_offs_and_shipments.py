from collections import Counter

from django.db import migrations
from django.db.models import F, Sum


def add_call_offs(apps, schema_editor):
    """Each quoted line that an order took over was taken over whole."""
    alias = schema_editor.connection.alias
    call_off = apps.get_model("dss", "CallOff")
    taken = apps.get_model("dss", "QuoteLine").objects.using(alias).exclude(order_line=None)
    call_off.objects.using(alias).bulk_create(
        call_off(
            quoted_id=quoted.pk,
            line_id=quoted.order_line_id,
            castings=quoted.quantity,
            due=quoted.order_line.due,
            delivery=quoted.delivery,
            earliest=quoted.earliest,
            order_by=quoted.order_by,
        )
        for quoted in taken.select_related("order_line")
    )
    taken.update(called_off=F("quantity"))


def book_shipments(apps, schema_editor):
    """Book the deliveries that an ERP has reported since the release of a cycle that is still in the shop."""
    alias = schema_editor.connection.alias
    commitments = apps.get_model("dss", "Commitment").objects.using(alias)
    lines = apps.get_model("orders", "OrderLine").objects.using(alias)
    in_shop = commitments.filter(release__state__in=["released", "poured"], line__erp_delivered__gt=0)
    accounted = Counter()
    for each in in_shop.select_related("line", "release__plant").order_by("release__cycle"):
        line = each.line
        closed = commitments.filter(line=line.pk).aggregate(all=Sum("delivered"))["all"]
        before = max(each.delivered_elsewhere, accounted[line.pk])
        good = (each.planned - each.lost if each.made is None else each.made) + each.from_stock - each.scrapped
        shipped = min(good, line.delivered - closed - before)
        if shipped <= 0 or (line.part_id, line.alloy_id) != (each.part_id, each.alloy_id):
            continue
        accounted[line.pk], left = before + shipped, min(shipped, each.in_progress)
        commitments.filter(pk=each.pk).update(shipped=shipped, in_progress=F("in_progress") - left)
        lines.filter(pk=line.pk).update(in_progress=F("in_progress") - left)
        from_stock = min(shipped, each.from_stock) if each.release.plant.kind == "cycle" else shipped
        _take_from_stock(apps, alias, each, shipped, from_stock)


def _take_from_stock(apps, alias, commitment, shipped, from_stock):
    article = {"part_id": commitment.part_id, "alloy_id": commitment.alloy_id}
    own = apps.get_model("orders", "Part").objects.using(alias).filter(pk=commitment.part_id, alloy=commitment.alloy_id)
    stock = own if own.exists() else apps.get_model("orders", "OtherStock").objects.using(alias).filter(**article)
    taken = min(from_stock, sum(stock.values_list("stock", flat=True)))
    stock.update(stock=F("stock") - taken)
    if early := shipped - taken:
        offsets = apps.get_model("dss", "StockOffset").objects.using(alias)
        if not offsets.filter(**article).update(castings=F("castings") + early):
            offsets.create(**article, castings=early, at=commitment.release.updated_at)


class Migration(migrations.Migration):
    dependencies = [("dss", "0007_missing_stock_and_call_offs")]

    operations = [
        migrations.RunPython(add_call_offs, migrations.RunPython.noop),
        migrations.RunPython(book_shipments, migrations.RunPython.noop),
    ]
