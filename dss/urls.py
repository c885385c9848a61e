from django.contrib.auth import views as auth
from django.urls import include, path

from dss.views import accounts, health, home

# Each of these modules lists its own pages, which all lie under a plant's address.
PLANT_PAGES = [
    "dss.views.plan",
    "orders.views.plant",
    "orders.views.pairs",
    "orders.views.imports",
    "orders.views.tables",
]

urlpatterns = [
    path("", home.home, name="home"),
    path("login/", accounts.LoginView.as_view(), name="login"),
    path("logout/", auth.LogoutView.as_view(), name="logout"),
    path("setup/", accounts.first_administrator, name="setup"),
    path("healthz", health.healthz, name="healthz"),
    path("api/v1/", include("dss.api.urls")),
    path("plants/", home.plants, name="plants"),
    path("new-plant/", home.new_plant, name="new-plant"),
    *(path("plants/<slug:code>/", include(module)) for module in PLANT_PAGES),
]
