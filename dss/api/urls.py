from django.urls import include, path

# Each of these modules lists its own routes.
MODULES = [
    "dss.api.schema",
    "dss.api.plants",
    "dss.api.order_lines",
    "dss.api.tables",
    "dss.api.runs",
    "dss.api.scenarios",
    "dss.api.explanations",
    "dss.api.lookahead",
    "dss.api.outlook",
    "dss.api.quotes",
    "dss.api.releases",
    "dss.api.heats",
    "dss.api.lots",
    "dss.api.pour",
    "dss.api.reports",
    "dss.api.history",
]

app_name = "api"
urlpatterns = [path("", include(module)) for module in MODULES]
