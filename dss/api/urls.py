from django.urls import include, path

# Each of these modules lists its own routes.
MODULES = [
    "dss.api.protocol.schema",
    "dss.api.orders.plants",
    "dss.api.orders.order_lines",
    "dss.api.orders.returns",
    "dss.api.orders.tables",
    "dss.api.runs",
    "dss.api.rechecks",
    "dss.api.workbench.scenarios",
    "dss.api.workbench.explanations",
    "dss.api.workbench.lookahead",
    "dss.api.delivery.outlook",
    "dss.api.delivery.quotes",
    "dss.api.releases.releases",
    "dss.api.releases.heats",
    "dss.api.releases.lots",
    "dss.api.releases.pour",
    "dss.api.releases.reports",
    "dss.api.releases.tracing",
    "dss.api.releases.analyses",
    "dss.api.history",
    "dss.api.calendar",
]

app_name = "api"
urlpatterns = [path("", include(module)) for module in MODULES]
