import django.core.validators
import django.db.models.deletion
import django.db.models.expressions
import django.db.models.functions.comparison
import django.utils.timezone
import orders.clock
import orders.migrating
import orders.models.fields
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('orders', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        orders.migrating.CreateModels(
            operations=[migrations.CreateModel(
                name='Commitment',
                fields=[
                    ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                    ('release', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='commitments', to='dss.release')),
                    ('line', models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='commitments', to='orders.orderline')),
                    ('part', models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='orders.part')),
                    ('alloy', models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='orders.alloy')),
                    ('facts', models.JSONField(help_text="The line's `dss.kinds.LineFacts`, as the run saw it.")),
                    ('ordered', models.JSONField(help_text="The order's terms at release, to tell when they change.")),
                    ('castings', models.PositiveBigIntegerField(help_text='Good castings that the plan takes out of the open book.')),
                    ('planned', models.PositiveBigIntegerField(help_text='Castings to make, the scrap allowance included.')),
                    ('lost', models.PositiveBigIntegerField(default=0, help_text='Scrapped before they were made, as a broken mould.')),
                    ('made', models.PositiveBigIntegerField(blank=True, help_text='Null until it is recorded.', null=True)),
                    ('scrapped', models.PositiveBigIntegerField(default=0)),
                    ('in_progress', models.PositiveBigIntegerField(default=0, help_text="Its part of the line's `in_progress`.")),
                    ('delivered', models.PositiveBigIntegerField(default=0)),
                    ('stocked', models.PositiveBigIntegerField(default=0, help_text='Good castings that the order did not need.')),
                    ('ships_on', models.DateField(blank=True, help_text="Its own day of delivery, if not its cycle's.", null=True)),
                    ('delivered_elsewhere', models.BigIntegerField(default=0, help_text="The line's deliveries that no closed cycle accounted for at release.")),
                ],
                options={
                    'ordering': ['pk'],
                    'constraints': [models.UniqueConstraint(fields=('release', 'line'), name='commitment_one_per_line'), models.CheckConstraint(condition=models.Q(('in_progress__lte', models.F('castings'))), name='commitment_holds_its_own'), models.CheckConstraint(condition=models.Q(('scrapped__lte', django.db.models.expressions.CombinedExpression(django.db.models.expressions.CombinedExpression(django.db.models.functions.comparison.Coalesce('made', django.db.models.expressions.CombinedExpression(models.F('planned'), '-', models.F('lost'))), '-', models.F('delivered')), '-', models.F('stocked')))), name='commitment_uses_what_was_made')],
                },
            ), migrations.CreateModel(
                name='Heat',
                fields=[
                    ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                    ('release', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='heats', to='dss.release')),
                    ('furnace', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to='orders.furnace')),
                    ('furnace_code', models.CharField(max_length=40)),
                    ('capacity_kg', models.FloatField()),
                    ('turn', models.PositiveIntegerField(help_text="Its place in its furnace's melting order, from 1.")),
                    ('alloy', models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='orders.alloy')),
                    ('number', models.CharField(blank=True, help_text="The melting shop's heat number.", max_length=40)),
                    ('melted', models.BooleanField(blank=True, help_text='Null until the pour is recorded.', null=True)),
                ],
                options={
                    'ordering': ['release_id', 'furnace_code', 'turn'],
                    'constraints': [models.UniqueConstraint(fields=('release', 'furnace_code', 'turn'), name='heat_one_per_turn'), models.UniqueConstraint(condition=models.Q(('number', ''), _negated=True), fields=('release', 'number'), name='heat_number_once')],
                },
            ), migrations.CreateModel(
                name='HeatLoad',
                fields=[
                    ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                    ('heat', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='loads', to='dss.heat')),
                    ('commitment', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='loads', to='dss.commitment')),
                    ('mould_kg', models.FloatField()),
                    ('moulds', models.PositiveIntegerField()),
                    ('filled', models.PositiveIntegerField(blank=True, help_text='Null until the pour is recorded.', null=True)),
                ],
                options={
                    'ordering': ['pk'],
                    'constraints': [models.UniqueConstraint(fields=('heat', 'commitment'), name='heatload_one_per_line')],
                },
            ), migrations.CreateModel(
                name='Lot',
                fields=[
                    ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                    ('release', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='lots', to='dss.release')),
                    ('day', models.DateField(help_text='The day by the end of which it is made.')),
                    ('shift', models.CharField(blank=True, max_length=40)),
                    ('place', models.CharField(help_text='The code of its furnace or machine.', max_length=40)),
                    ('turn', models.PositiveIntegerField(help_text="Its heat's place in the day, or its own on its machine, from 1.")),
                    ('part', models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='orders.part')),
                    ('alloy', models.ForeignKey(help_text='The alloy that was ordered.', on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='orders.alloy')),
                    ('melted', models.CharField(help_text='The code of the alloy that it is poured in.', max_length=40)),
                    ('setup', models.BooleanField(help_text='True if a tool must be mounted, or the alloy changed, before it.')),
                    ('moulds', models.PositiveBigIntegerField(help_text='In die casting, shots.')),
                    ('planned', models.PositiveBigIntegerField(help_text='Castings to pour, the scrap allowance included.')),
                    ('expected', models.PositiveBigIntegerField(help_text='The good castings that the plan counts on.')),
                    ('poured', models.PositiveBigIntegerField(blank=True, help_text='Null until it is recorded.', null=True)),
                    ('good', models.PositiveBigIntegerField(blank=True, help_text='Null until it is recorded.', null=True)),
                ],
                options={
                    'ordering': ['pk'],
                    'constraints': [models.CheckConstraint(condition=models.Q(models.Q(('good', None), ('poured', None)), models.Q(('good__isnull', False), ('good__lte', models.F('poured')), ('poured__isnull', False)), _connector='OR'), name='lot_yields_what_was_poured')],
                },
            ), migrations.CreateModel(
                name='Outlook',
                fields=[
                    ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                    ('plant', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='orders.plant')),
                    ('revision', models.BigIntegerField(help_text="The plant's revision, read before its data was.")),
                    ('cycle', models.IntegerField(help_text='The first cycle that it plans.')),
                    ('held_lines', models.PositiveIntegerField(help_text='The quoted lines that held capacity. Time alone frees them.')),
                    ('cycles', models.JSONField(help_text='A `dss.delivery.answers.CycleLoad` for each cycle.')),
                    ('made_at', models.DateTimeField()),
                ],
            ), migrations.CreateModel(
                name='OutlookLine',
                fields=[
                    ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                    ('outlook', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='lines', to='dss.outlook')),
                    ('line', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='orders.orderline')),
                    ('castings', models.PositiveBigIntegerField(help_text='Still to be delivered.')),
                    ('due', models.DateField()),
                    ('promised', models.DateField(blank=True, null=True)),
                    ('delivery', models.DateField(blank=True, help_text='When its last casting is expected.', null=True)),
                    ('cycle', models.IntegerField(blank=True, null=True)),
                    ('basis', models.CharField(blank=True, choices=[('released', 'Released'), ('planned', 'Planned'), ('rough', 'Rough')], max_length=10)),
                    ('days_late', models.PositiveIntegerField(blank=True, help_text='After its promise, or else its due date.', null=True)),
                    ('cause', models.CharField(blank=True, help_text='Why it has no date.', max_length=20)),
                    ('reasons', models.JSONField(default=list, help_text='The same in sentences: see `dss.sentences`.')),
                ],
                options={
                    'ordering': ['line_id'],
                    'constraints': [models.UniqueConstraint(fields=('outlook', 'line'), name='outlookline_one_per_line'), models.CheckConstraint(condition=models.Q(('delivery__isnull', False), models.Q(('cause', ''), _negated=True), _connector='OR'), name='outlookline_date_or_cause')],
                },
            ), migrations.CreateModel(
                name='Question',
                fields=[
                    ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                    ('about', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='dss.run')),
                    ('run', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='question', to='dss.run')),
                    ('line', models.TextField(blank=True, help_text='The key of the order line, if the question is about one.')),
                ],
            ), migrations.CreateModel(
                name='Quote',
                fields=[
                    ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                    ('plant', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to='orders.plant')),
                    ('customer', models.CharField(blank=True, max_length=200)),
                    ('cycle', models.IntegerField(help_text='The cycle that was next to plan.')),
                    ('revision', models.BigIntegerField(help_text="The plant's revision, read before its data was.")),
                    ('margin_pct', models.FloatField()),
                    ('expires', models.DateField(help_text='The last day on which it can be accepted, or, once accepted, ordered.')),
                    ('created_by', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL)),
                    ('created_at', models.DateTimeField()),
                    ('accepted_by', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL)),
                    ('accepted_at', models.DateTimeField(blank=True, null=True)),
                    ('cancelled_at', models.DateTimeField(blank=True, null=True)),
                ],
                options={
                    'ordering': ['-pk'],
                    'indexes': [models.Index(fields=['plant', 'expires'], name='dss_quote_plant_i_afcdb2_idx')],
                },
            ), migrations.CreateModel(
                name='QuoteLine',
                fields=[
                    ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                    ('description', models.CharField(blank=True, max_length=500, verbose_name='description')),
                    ('poured_kg', models.FloatField(blank=True, help_text='Per casting, with gating and risers.', null=True, validators=[django.core.validators.MinValueValidator(0.0001), django.core.validators.MaxValueValidator(1000000000)], verbose_name='poured weight (kg)')),
                    ('net_kg', models.FloatField(blank=True, null=True, validators=[django.core.validators.MinValueValidator(0.0001), django.core.validators.MaxValueValidator(1000000000)], verbose_name='net weight (kg)')),
                    ('pieces_per_mould', models.IntegerField(default=1, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(100000)], verbose_name='pieces per mould')),
                    ('scrap_pct', models.FloatField(default=0, validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(99)], verbose_name='scrap (%)')),
                    ('unit_price', models.FloatField(blank=True, null=True, validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(1000000000)], verbose_name='unit price')),
                    ('unit_cost', models.FloatField(blank=True, null=True, validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(1000000000)], verbose_name='unit cost')),
                    ('minutes', models.JSONField(blank=True, default=dict, validators=[orders.models.fields.validate_minutes], verbose_name='minutes per mould')),
                    ('quote', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='lines', to='dss.quote')),
                    ('position', models.PositiveIntegerField()),
                    ('order', models.CharField(blank=True, max_length=100)),
                    ('line', models.CharField(blank=True, max_length=40)),
                    ('part', models.CharField(max_length=100)),
                    ('alloy', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='orders.alloy')),
                    ('quantity', models.PositiveIntegerField()),
                    ('due', models.DateField(blank=True, help_text='The date that the customer asked for.', null=True)),
                    ('ready', models.DateField(blank=True, null=True)),
                    ('partial', models.BooleanField(default=True)),
                    ('delivery', models.DateField(blank=True, help_text='The quoted date; null if there is none.', null=True)),
                    ('earliest', models.DateField(blank=True, help_text='The date if nothing has to be remade.', null=True)),
                    ('order_by', models.DateField(blank=True, help_text='The day on which work on it starts.', null=True)),
                    ('scrap_risk', models.FloatField(default=0, help_text='The chance that scrap leaves it short, from 0 to 1.')),
                    ('limit', models.CharField(help_text='What sets the date, or why there is none.', max_length=20)),
                    ('reasons', models.JSONField(default=list, help_text='The same in sentences: see `dss.sentences`.')),
                    ('order_line', models.OneToOneField(blank=True, null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='quote_line', to='orders.orderline')),
                ],
                options={
                    'ordering': ['quote_id', 'position'],
                    'constraints': [models.UniqueConstraint(fields=('quote', 'position'), name='quoteline_unique_position'), models.CheckConstraint(condition=models.Q(('order_line', None), ('delivery__isnull', False), _connector='OR'), name='quoteline_ordered_has_date'), models.CheckConstraint(condition=models.Q(('poured_kg__range', (0.0001, 1000000000)), ('poured_kg__isnull', True), _connector='OR'), name='dss_quoteline_poured_kg_range'), models.CheckConstraint(condition=models.Q(('net_kg__range', (0.0001, 1000000000)), ('net_kg__isnull', True), _connector='OR'), name='dss_quoteline_net_kg_range'), models.CheckConstraint(condition=models.Q(('pieces_per_mould__range', (1, 100000)), ('pieces_per_mould__isnull', True), _connector='OR'), name='dss_quoteline_pieces_per_mould_range'), models.CheckConstraint(condition=models.Q(('scrap_pct__range', (0, 99)), ('scrap_pct__isnull', True), _connector='OR'), name='dss_quoteline_scrap_pct_range'), models.CheckConstraint(condition=models.Q(('unit_price__range', (0, 1000000000)), ('unit_price__isnull', True), _connector='OR'), name='dss_quoteline_unit_price_range'), models.CheckConstraint(condition=models.Q(('unit_cost__range', (0, 1000000000)), ('unit_cost__isnull', True), _connector='OR'), name='dss_quoteline_unit_cost_range')],
                },
            ), migrations.CreateModel(
                name='Release',
                fields=[
                    ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                    ('plant', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to='orders.plant')),
                    ('run', models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='releases', to='dss.run')),
                    ('cycle', models.IntegerField()),
                    ('state', models.CharField(choices=[('released', 'Released'), ('poured', 'Poured'), ('closed', 'Closed'), ('withdrawn', 'Withdrawn')], default='released', max_length=10)),
                    ('delivery', models.DateField(help_text='The day on which the plan delivers.')),
                    ('closed_on', models.DateField(blank=True, help_text='The day on which it did deliver.', null=True)),
                    ('facts', models.JSONField(help_text="The run's facts, and whatever the kind needs to undo the release.")),
                    ('figures', models.JSONField(default=dict, help_text='See `dss.releases.measuring`.')),
                    ('appraisal', models.JSONField(blank=True, help_text='See `dss.releases.appraisal`.', null=True)),
                    ('released_at', models.DateTimeField()),
                    ('updated_at', models.DateTimeField()),
                ],
                options={
                    'ordering': ['-cycle', '-pk'],
                    'constraints': [models.UniqueConstraint(condition=models.Q(('state', 'withdrawn'), _negated=True), fields=('plant', 'cycle'), name='release_one_per_cycle'), models.UniqueConstraint(condition=models.Q(('state', 'withdrawn'), _negated=True), fields=('run',), name='release_one_per_run'), models.CheckConstraint(condition=models.Q(models.Q(('closed_on__isnull', False), ('state', 'closed')), models.Q(('closed_on', None), ('state__in', ['released', 'poured', 'withdrawn'])), _connector='OR'), name='release_state_known')],
                },
            ), migrations.CreateModel(
                name='ReleaseEvent',
                fields=[
                    ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                    ('release', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='events', to='dss.release')),
                    ('action', models.CharField(choices=[('released', 'Released'), ('withdrawn', 'Withdrawn'), ('poured', 'Pour recorded'), ('scrapped', 'Scrap recorded'), ('unscrapped', 'Scrap taken back'), ('closed', 'Closed')], max_length=12)),
                    ('castings', models.BigIntegerField()),
                    ('note', models.TextField(blank=True)),
                    ('user', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL)),
                    ('at', models.DateTimeField(db_index=True)),
                ],
                options={
                    'ordering': ['at', 'pk'],
                },
            ), migrations.CreateModel(
                name='Run',
                fields=[
                    ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                    ('plant', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to='orders.plant')),
                    ('scenario', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='runs', to='dss.scenario')),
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
                    ('findings', models.JSONField(default=dict, help_text='What it found beside a plan: see `dss.runs.findings`.')),
                    ('created_by', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL)),
                    ('created_at', models.DateTimeField(default=django.utils.timezone.now)),
                    ('started_at', models.DateTimeField(blank=True, null=True)),
                    ('finished_at', models.DateTimeField(blank=True, null=True)),
                ],
                options={
                    'ordering': ['-pk'],
                    'indexes': [models.Index(fields=['status', 'lane'], name='dss_run_status_5d0636_idx')],
                    'constraints': [models.CheckConstraint(condition=models.Q(('status__in', ['queued', 'running', 'done', 'cancelled', 'failed'])), name='run_status_known'), models.CheckConstraint(condition=models.Q(('time_limit__gt', 0)), name='run_time_limit_positive')],
                },
            ), migrations.CreateModel(
                name='RunInput',
                fields=[
                    ('run', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, primary_key=True, related_name='input', serialize=False, to='dss.run')),
                    ('problem', models.JSONField()),
                    ('lines', models.JSONField(help_text='A `dss.kinds.LineFacts` for each line that was still to be planned.')),
                    ('facts', models.JSONField(help_text='Whatever else the kind needs to show the plan later: dates, names, colours.')),
                    ('warm_start', models.JSONField(blank=True, null=True)),
                ],
            ), migrations.CreateModel(
                name='SavedReply',
                fields=[
                    ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                    ('user', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to=settings.AUTH_USER_MODEL)),
                    ('key', models.CharField(max_length=255)),
                    ('request_digest', models.CharField(max_length=64)),
                    ('status', models.PositiveIntegerField(default=0)),
                    ('body', models.TextField(blank=True)),
                    ('created_at', models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
                ],
                options={
                    'constraints': [models.UniqueConstraint(fields=('user', 'key'), name='savedreply_unique_key')],
                },
            ), migrations.CreateModel(
                name='Scenario',
                fields=[
                    ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                    ('plant', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to='orders.plant')),
                    ('name', models.CharField(max_length=100, verbose_name='name')),
                    ('choices', models.JSONField(default=dict)),
                    ('cycle', models.IntegerField(default=0, help_text='The cycle that its pins, locks and capacities were made for.')),
                    ('run', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to='dss.run')),
                    ('previous', models.ForeignKey(blank=True, help_text='The plan before `run`.', null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to='dss.run')),
                    ('undo', models.JSONField(default=list, help_text='Earlier states, each with its `choices` and `run`.')),
                    ('redo', models.JSONField(default=list)),
                    ('version', models.PositiveIntegerField(default=1)),
                    ('updated_at', models.DateTimeField(default=orders.clock.now)),
                    ('updated_by', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL)),
                ],
                options={
                    'ordering': ['pk'],
                    'constraints': [models.UniqueConstraint(fields=('plant', 'name'), name='scenario_unique_name')],
                },
            ), migrations.CreateModel(
                name='Scrap',
                fields=[
                    ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                    ('commitment', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='scrap', to='dss.commitment')),
                    ('stage', models.CharField(max_length=40)),
                    ('castings', models.PositiveBigIntegerField()),
                    ('unmade', models.BooleanField(default=False, help_text="Counted in the commitment's `lost`, not its `scrapped`.")),
                    ('reason', models.CharField(blank=True, max_length=300)),
                    ('at', models.DateTimeField()),
                ],
                options={
                    'ordering': ['pk'],
                    'constraints': [models.CheckConstraint(condition=models.Q(('castings__gt', 0)), name='scrap_of_something')],
                },
            ), migrations.CreateModel(
                name='Worker',
                fields=[
                    ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                    ('name', models.CharField(max_length=300, unique=True)),
                    ('ready', models.BooleanField(default=False, help_text='False while it compiles the solvers.')),
                    ('started_at', models.DateTimeField(default=django.utils.timezone.now)),
                    ('seen_at', models.DateTimeField(default=django.utils.timezone.now)),
                ],
            )],
        ),
    ]
