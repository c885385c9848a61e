import django.db.models.deletion
import django.utils.timezone
import orders.clock
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('orders', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Run',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('purpose', models.CharField(default='plan', max_length=20)),
                ('cycle', models.IntegerField()),
                ('choices', models.JSONField(default=dict)),
                ('revision', models.BigIntegerField(help_text="The plant's revision, read before its data was.")),
                ('method', models.CharField(max_length=30)),
                ('options', models.JSONField(default=dict)),
                ('time_limit', models.FloatField()),
                ('seed', models.IntegerField(default=0)),
                ('lane', models.CharField(choices=[('quick', 'Quick'), ('long', 'Long')], max_length=10)),
                ('status', models.CharField(choices=[('queued', 'Queued'), ('running', 'Running'), ('done', 'Done'), ('cancelled', 'Cancelled'), ('failed', 'Failed')], default='queued', max_length=10)),
                ('cancel_requested', models.BooleanField(default=False)),
                ('attempts', models.PositiveIntegerField(default=0)),
                ('worker', models.CharField(blank=True, max_length=300)),
                ('heartbeat_at', models.DateTimeField(blank=True, null=True)),
                ('plan', models.JSONField(blank=True, help_text='The best plan file so far; it has passed the checker.', null=True)),
                ('objective', models.FloatField(blank=True, null=True)),
                ('bound', models.FloatField(blank=True, null=True)),
                ('trace', models.JSONField(default=list, help_text='[seconds, objective, bound] as the search went on.')),
                ('reasons', models.JSONField(default=list, help_text='Why there is no plan, or the run failed: see `dss.sentences`.')),
                ('created_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('started_at', models.DateTimeField(blank=True, null=True)),
                ('finished_at', models.DateTimeField(blank=True, null=True)),
                ('created_by', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('plant', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to='orders.plant')),
            ],
            options={
                'ordering': ['-pk'],
            },
        ),
        migrations.CreateModel(
            name='Worker',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=300, unique=True)),
                ('ready', models.BooleanField(default=False, help_text='False while it compiles the solvers.')),
                ('started_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('seen_at', models.DateTimeField(default=django.utils.timezone.now)),
            ],
        ),
        migrations.CreateModel(
            name='RunInput',
            fields=[
                ('run', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, primary_key=True, related_name='input', serialize=False, to='dss.run')),
                ('problem', models.JSONField()),
                ('lines', models.JSONField(help_text='A `dss.kinds.LineFacts` for each line that was still to be planned.')),
                ('facts', models.JSONField(help_text='Whatever else the kind needs to show the plan later: dates, names, colours.')),
                ('warm_start', models.JSONField(blank=True, null=True)),
            ],
        ),
        migrations.CreateModel(
            name='Scenario',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=100, verbose_name='name')),
                ('choices', models.JSONField(default=dict)),
                ('version', models.PositiveIntegerField(default=1)),
                ('updated_at', models.DateTimeField(default=orders.clock.now)),
                ('plant', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to='orders.plant')),
            ],
            options={
                'ordering': ['pk'],
            },
        ),
        migrations.AddField(
            model_name='run',
            name='scenario',
            field=models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.SET_NULL, to='dss.scenario'),
        ),
        migrations.CreateModel(
            name='SavedReply',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('key', models.CharField(max_length=255)),
                ('request_digest', models.CharField(max_length=64)),
                ('status', models.PositiveIntegerField(default=0)),
                ('body', models.TextField(blank=True)),
                ('created_at', models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
                ('user', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('user', 'key'), name='savedreply_unique_key')],
            },
        ),
        migrations.AddConstraint(
            model_name='scenario',
            constraint=models.UniqueConstraint(fields=('plant', 'name'), name='scenario_unique_name'),
        ),
        migrations.AddIndex(
            model_name='run',
            index=models.Index(fields=['status', 'lane'], name='dss_run_status_5d0636_idx'),
        ),
        migrations.AddConstraint(
            model_name='run',
            constraint=models.CheckConstraint(condition=models.Q(('status__in', ['queued', 'running', 'done', 'cancelled', 'failed'])), name='run_status_known'),
        ),
        migrations.AddConstraint(
            model_name='run',
            constraint=models.CheckConstraint(condition=models.Q(('time_limit__gt', 0)), name='run_time_limit_positive'),
        ),
    ]
