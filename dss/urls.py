from django.urls import include, path

from dss.views import home

# Each of these modules lists its own pages, which all lie under a plant's address.
PLANT_PAGES = [
    "dss.views.plan",
    "dss.views.outlook",
    "dss.views.quotes",
    "dss.views.plan_edits",
    "dss.views.plan_panels",
    "dss.views.plan_heats",
    "dss.views.plan_ahead",
    "dss.views.scenarios",
    "dss.views.book",
    "dss.views.cycles",
    "dss.views.reports",
    "dss.views.history",
    "orders.views.lines",
    "orders.views.plant",
    "orders.views.pairs",
    "orders.views.imports",
    "orders.views.tables",
]

urlpatterns = [
    path("", home.home, name="home"),
    path("", include("dss.views.accounts")),
    path("", include("dss.views.tokens")),
    path("", include("dss.views.users")),
    path("", include("dss.views.health")),
    path("api/v1/", include("dss.api.urls")),
    path("plants/", home.plants, name="plants"),
    path("new-plant/", home.new_plant, name="new-plant"),
    *(path("plants/<slug:code>/", include(module)) for module in PLANT_PAGES),
]

handler400 = "dss.failures.bad_request"
handler404 = "dss.failures.not_found"
handler500 = "dss.failures.server_error"
