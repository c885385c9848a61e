"""The OpenAPI schema, and its browsable page. Neither holds a plant's data, so neither needs a login."""

from functools import partial

from django.contrib.auth.decorators import login_not_required
from django.urls import path
from django.utils.translation import get_language
from django.views.generic import TemplateView
from drf_spectacular import renderers
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.views import SpectacularAPIView

from dss.core.memo import Memo

_schemas: Memo[object] = Memo(4)


class OncePerLanguage(SchemaGenerator):
    """Caches the schema, because generating it takes seconds and needs no login."""

    def get_schema(self, request: object = None, public: bool = False) -> object:
        return _schemas.get(get_language(), partial(super().get_schema, request, public))


class Schema(SpectacularAPIView):
    generator_class = OncePerLanguage
    renderer_classes = [
        renderers.OpenApiJsonRenderer,
        renderers.OpenApiJsonRenderer2,
        renderers.OpenApiYamlRenderer,
        renderers.OpenApiYamlRenderer2,
    ]


urlpatterns = [
    path("schema/", Schema.as_view(), name="schema"),
    path("docs/", login_not_required(TemplateView.as_view(template_name="dss/api/docs.html")), name="docs"),
]
