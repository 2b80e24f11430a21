"""The API reference. Its addresses are relative, which those of FastAPI's own page are not."""

from fastapi import APIRouter, Request, Response
from fastapi.openapi.docs import get_swagger_ui_html
from fastapi.responses import JSONResponse

router = APIRouter()


@router.get("/docs")
async def reference_page() -> Response:
    return get_swagger_ui_html(
        title="API reference · upick",
        openapi_url="./docs.json",
        swagger_js_url="./static-offline-docs/swagger-ui-bundle.js",
        swagger_css_url="./static-offline-docs/swagger-ui.css",
        swagger_favicon_url="./static/logo.svg",
        # Otherwise the page asks a public validator about our document.
        swagger_ui_parameters={"validatorUrl": None},
    )


@router.get("/docs.json")
async def reference_document(request: Request) -> Response:
    """What /openapi.json says, and where "Try it out" finds the service."""
    return JSONResponse(request.app.openapi() | {"servers": [{"url": "./"}]})
