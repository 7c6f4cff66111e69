"""What can go wrong."""
from __future__ import annotations

import json
from http.client import HTTPResponse
from typing import Any


class SloshError(Exception):
    """The base of this package's exceptions."""


class TransportError(SloshError):
    """No whole answer came. A write may or may not have been applied; it was not sent again."""


class ApiError(SloshError):
    """The request was refused. `pointer` is a JSON Pointer to the bad field; `retry_after` is in seconds."""

    def __init__(self, status: int, title: str, detail: str, pointer: str | None = None,
                 retry_after: float | None = None) -> None:
        super().__init__(status, title, detail, pointer, retry_after)
        self.status = status
        self.title = title
        self.detail = detail
        self.pointer = pointer
        self.retry_after = retry_after

    def __str__(self) -> str:
        return f"{self.status} {self.title}: " + (f"{self.pointer}: " if self.pointer else "") + self.detail


class NotFoundError(ApiError):
    """There is no such scene, object, asset or example."""


def from_problem(problem: dict[str, Any], retry_after: float | None = None) -> ApiError:
    kind = NotFoundError if problem["status"] == 404 else ApiError
    return kind(problem["status"], problem["title"], problem["detail"], problem.get("pointer"), retry_after)


def refusal(response: HTTPResponse, body: bytes) -> ApiError:
    try:
        problem = json.loads(body)
    except ValueError:
        problem = None
    if not isinstance(problem, dict) or "detail" not in problem:  # a proxy's own error page
        problem = {"detail": body[:300].decode(errors="replace").strip()}
    wait = response.headers.get("Retry-After", "")
    return from_problem({"title": response.reason, **problem, "status": response.status},
                        float(wait) if wait.isdecimal() else None)
