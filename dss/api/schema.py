"""The OpenAPI schema, and its browsable page. Neither holds a plant's data, so neither needs a login."""

from django.contrib.auth.decorators import login_not_required
from django.urls import path
from django.views.generic import TemplateView
from drf_spectacular import renderers
from drf_spectacular.views import SpectacularAPIView


class Schema(SpectacularAPIView):
    renderer_classes = [
        renderers.OpenApiJsonRenderer,
        renderers.OpenApiJsonRenderer2,
        renderers.OpenApiYamlRenderer,
        renderers.OpenApiYamlRenderer2,
    ]


urlpatterns = [
    path("schema/", Schema.as_view(), name="schema"),
    path("docs/", login_not_required(TemplateView.as_view(template_name="dss/api_docs.html")), name="docs"),
]
