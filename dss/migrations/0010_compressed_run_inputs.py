"""The columns and their rows stay as they are. Later migrations must read them through the new field."""

from django.db import migrations

from dss.models.fields import CompressedJSONField

FIELDS = {
    "lines": CompressedJSONField(help_text="A `dss.kinds.LineFacts` for each line that was still to be planned."),
    "lookahead": CompressedJSONField(
        blank=True, help_text="The problem file of the whole book, if there is one.", null=True
    ),
    "problem": CompressedJSONField(),
    "warm_start": CompressedJSONField(blank=True, null=True),
}


class Migration(migrations.Migration):
    dependencies = [("dss", "0009_no_deliveries_elsewhere")]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[migrations.AlterField("runinput", name, field) for name, field in FIELDS.items()]
        )
    ]
