from django.urls import include, path

from dss.web import home

# Each of these modules lists its own pages, which all lie under a plant's address.
PLANT_PAGES = [
    "dss.web.workbench.page",
    "dss.web.delivery.outlook",
    "dss.web.delivery.quotes",
    "dss.web.workbench.edits",
    "dss.web.workbench.panels",
    "dss.web.workbench.heats",
    "dss.web.workbench.ahead",
    "dss.web.workbench.scenarios",
    "dss.web.workbench.order_book",
    "dss.web.releases.cycles",
    "dss.web.releases.pouring",
    "dss.web.releases.tracing",
    "dss.web.releases.reports",
    "dss.web.releases.analyses",
    "dss.web.heat_calendar",
    "dss.web.balances",
    "dss.web.history",
    "dss.web.setup",
    "orders.views.lines",
    "orders.views.plant",
    "orders.views.pairs",
    "orders.views.imports",
    "orders.views.tables",
]

urlpatterns = [
    path("", home.home, name="home"),
    path("", include("dss.web.ops.accounts")),
    path("", include("dss.web.ops.tokens")),
    path("", include("dss.web.ops.users")),
    path("", include("dss.web.ops.health")),
    path("api/v1/", include("dss.api.urls")),
    path("plants/", home.plants, name="plants"),
    path("plants/<slug:code>/", home.plant_home, name="plant-home"),
    path("new-plant/", home.new_plant, name="new-plant"),
    *(path("plants/<slug:code>/", include(module)) for module in PLANT_PAGES),
]

handler400 = "dss.web.failures.bad_request"
handler404 = "dss.web.failures.not_found"
handler500 = "dss.web.failures.server_error"
