"""Builds the application."""

import functools
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from app import __version__
from app.api import openapi, problems, routing
from app.api.gate import Gate
from app.api.routes import OPERATIONS
from app.settings import Settings
from app.studies.core.service import Service
from app.studies.managing.housekeeping import housekeeping
from app.studies.planning.jobs import simulation_jobs
from app.web import routes as page

_DESCRIPTION = (
    "Says what to measure next when measurements are costly and noisy. Create a study, measure what it "
    "recommends, and post the result: each answer holds the next recommendation and the best choice so far."
)


def create_app(settings: Settings | None = None) -> FastAPI:
    """The database must have been migrated, as `nextmeasure serve` does."""
    service = Service(settings or Settings())

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        with closing(service.database), housekeeping(service), simulation_jobs(service) as jobs:
            app.state.simulation_jobs = jobs
            yield

    app = FastAPIOffline(
        title="Nextmeasure",
        version=__version__,
        description=_DESCRIPTION,
        lifespan=lifespan,
        redoc_url=None,
        redirect_slashes=False,
        static_url="/docs/static",
        # Swagger UI would otherwise send the document's address to an outside validator.
        swagger_ui_parameters={"validatorUrl": None, "tryItOutEnabled": True},
    )
    app.state.service = service
    app.add_middleware(Gate, settings=service.settings)
    problems.install(app)
    routing.install(app, OPERATIONS)
    page.install(app)
    app.openapi = functools.cache(lambda: openapi.document(app, OPERATIONS))  # type: ignore[method-assign]
    return app
