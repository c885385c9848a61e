from django.urls import include, path

# Each of these modules lists its own routes.
MODULES = [
    "dss.api.runs",
]

app_name = "api"
urlpatterns = [path("", include(module)) for module in MODULES]
