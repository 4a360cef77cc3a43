"""Wrapping every route of a router."""

from collections.abc import Awaitable, Callable, Coroutine

from fastapi import Request, Response
from fastapi.routing import APIRoute

Handler = Callable[[Request], Coroutine[object, object, Response]]


def route_class(wrapper: Callable[[Request, Handler], Awaitable[Response]]) -> type[APIRoute]:
    """Unlike a dependency, the wrapper runs before the body is read."""

    class WrappedRoute(APIRoute):
        def get_route_handler(self) -> Handler:
            handle = super().get_route_handler()

            async def wrapped(request: Request) -> Response:
                return await wrapper(request, handle)

            return wrapped

    return WrappedRoute
