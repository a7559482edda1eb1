"""The routes: pages, actions that answer with the sections that they change, and files."""

import json
from collections.abc import Awaitable, Callable
from typing import Any
from urllib.parse import parse_qsl, quote

from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError, validate_call
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from chipshooter import InputError
from chipshooter.scenarios.checks.limits import MAX_BYTES
from chipshooter.scenarios.files.reading import read_bytes
from chipshooter.viz.text.wording import in_seconds
from chipshooter.workbench import actions, calibrating, describing, views, week
from chipshooter.workbench.bench import Workbench
from chipshooter.workbench.results import ShownPlan, ShownWeek
from chipshooter.workbench.tab import Tab

_ALL = ("board", "types", "search", "tray", "files")
_PLAN = ("tray", "files")
_CALIBRATION = ("design", "times", "fit")
_EQUIPMENT = ("equipment", "description")
_JOBS = ("jobs", "hours")
_checked = validate_call(config=ConfigDict(arbitrary_types_allowed=True))
# Each action by its name, with the sections of the page that it may change.
_ACTIONS: dict[str, tuple[Callable[..., None], tuple[str, ...]]] = {
    action.__name__: (_checked(action), sections)
    for action, sections in (
        (actions.use_file, _ALL),
        (actions.choose, _ALL),
        (actions.correct, _ALL),
        (actions.build_as, _ALL),
        (actions.optimize, ()),
        (actions.move, _PLAN),
        (actions.pin, _PLAN),
        (actions.unpin_all, _PLAN),
        (actions.undo, _PLAN),
        (actions.redo, _PLAN),
        (calibrating.design, ()),
        (calibrating.open_times, _CALIBRATION),
        (calibrating.enter_time, _CALIBRATION),
        (calibrating.time_plan, _CALIBRATION),
        (calibrating.fit, ()),
        (calibrating.save_machine, _CALIBRATION),
        (describing.describe, _EQUIPMENT),
        (describing.start_machine, _EQUIPMENT),
        (describing.start_line, _EQUIPMENT),
        (describing.set_key, _EQUIPMENT),
        (describing.add_row, _EQUIPMENT),
        (describing.change_row, _EQUIPMENT),
        (describing.set_program, _EQUIPMENT),
        (describing.take_form, _EQUIPMENT),
        (describing.discard, _EQUIPMENT),
        (week.set_week, _JOBS),
        (week.use_jobs, _JOBS),
        (week.use_tray, _JOBS),
        (week.add_job, _JOBS),
        (week.attach_paste, _JOBS),
        (week.attach_bom, _JOBS),
        (week.set_job, _JOBS),
        (week.remove_job, _JOBS),
        (week.plan_week, ()),
        (week.merge, (*_JOBS, "schedule")),
    )
}
# The actions that take a dropped file by its name. For any other role, it is one of the board's.
_TAKING_A_FILE = (
    *("describe", "take_form"),
    *("use_jobs", "use_tray", "add_job", "attach_paste", "attach_bom"),
)
_PAGES = {
    "": _ALL,
    "week": (*_JOBS, "schedule"),
    "machine": _EQUIPMENT,
    "calibration": _CALIBRATION,
}
_NO_ACTION = "That is no action of the workbench. Load the page again."

_Handler = Callable[[Workbench, Tab, Request, bytes], Response]


class _Entry(BaseModel):
    """An action that still waited for its answer when its page was left."""

    id: str
    action: str
    fields: dict[str, Any]


def application(bench: Workbench) -> Starlette:
    """The workbench for a folder."""

    def on_the_bench(handler: _Handler) -> Callable[[Request], Awaitable[Response]]:
        def handle(request: Request, body: bytes) -> Response:
            try:
                with bench.opened() as state:
                    tab = Tab(bench, state, request.query_params)
                    if request.method == "POST":
                        _check_up_to_date(tab, request)
                    return handler(bench, tab, request, body)
            except (InputError, ValidationError) as error:
                return PlainTextResponse(views.worded(bench, error), 400)

        async def endpoint(request: Request) -> Response:
            return await run_in_threadpool(handle, request, await _body(request))

        return endpoint

    # These two take no lock, so that they answer even while another request is at work.
    async def progress(request: Request) -> Response:
        return JSONResponse(_progress(bench))

    async def stop(request: Request) -> Response:
        if bench.task:
            bench.task.stop()
        return JSONResponse({})

    return Starlette(
        routes=[
            *(Route(f"/{page}", on_the_bench(_page)) for page in _PAGES),
            Route("/sections", on_the_bench(_sections)),
            Route("/do/{action}", on_the_bench(_act), methods=["POST"]),
            Route("/catch-up", on_the_bench(_catch_up), methods=["POST"]),
            Route("/upload", on_the_bench(_upload), methods=["POST"]),
            Route("/progress", progress),
            Route("/stop", stop, methods=["POST"]),
            Route("/check", on_the_bench(_check_link)),
            Route("/report", on_the_bench(_report)),
            Route("/sheet", on_the_bench(_sheet)),
            Route("/download/{name:path}", on_the_bench(_download)),
        ]
    )


async def _body(request: Request) -> bytes:
    too_large = HTTPException(413, "The file is larger than 50 MB, which is the limit for a file.")
    if int(request.headers.get("content-length", 0)) > MAX_BYTES:
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > MAX_BYTES:
            raise too_large
    return bytes(body)


def _check_up_to_date(tab: Tab, request: Request) -> None:
    """Refuse a change that is meant for something else than it would reach."""
    board = request.query_params.get("board", tab.board)
    if board != tab.board:
        raise InputError(
            f"This tab showed {board}, which was never opened in this work folder. "
            "Here is the board that was opened last, in this or another tab."
        )
    if "shown" in request.query_params and request.query_params["shown"] != tab.plan_mark:
        raise InputError("The plan was changed by another tab or a search. Here is the new one.")


def _page(bench: Workbench, tab: Tab, request: Request, body: bytes) -> Response:
    name = request.url.path.lstrip("/")
    if not tab.board:  # A tab without a board has none to keep.
        tab = Tab(bench, tab.state, tab.other_files)
    return HTMLResponse(views.page(bench, tab, name, _PAGES[name]))


def _sections(bench: Workbench, tab: Tab, request: Request, body: bytes) -> Response:
    names = _PAGES.get(request.query_params.get("page", ""), ())
    return JSONResponse(views.sections(bench, tab, names))


def _act(bench: Workbench, tab: Tab, request: Request, body: bytes) -> Response:
    try:
        name = request.path_params["action"]
        entry = _Entry(id=request.query_params.get("id", ""), action=name, fields=json.loads(body))
    except ValueError:
        raise InputError(_NO_ACTION) from None
    tab = _make(bench, tab, entry)
    return JSONResponse(views.sections(bench, tab, _ACTIONS[name][1]))


def _catch_up(bench: Workbench, tab: Tab, request: Request, body: bytes) -> Response:
    errors = []
    for entry in TypeAdapter(list[_Entry]).validate_json(body):
        try:
            tab = _make(bench, tab, entry)
        except (InputError, ValidationError) as error:  # One typing error must not lose the rest.
            errors.append(views.worded(bench, error))
    return JSONResponse({"address": tab.address, "errors": errors})


def _make(bench: Workbench, tab: Tab, entry: _Entry) -> Tab:
    """Do an action unless it was done before, and return what the tab then shows."""
    if entry.action not in _ACTIONS:
        raise InputError(_NO_ACTION)
    if address := bench.entries_made.get(entry.id):
        return Tab(bench, tab.state, dict(parse_qsl(address, keep_blank_values=True)))
    _ACTIONS[entry.action][0](bench, tab, **entry.fields)
    if entry.id:
        bench.entries_made[entry.id] = tab.address
    return tab


def _upload(bench: Workbench, tab: Tab, request: Request, body: bytes) -> Response:
    name = bench.take_in(request.query_params.get("name", ""), body)
    role = request.query_params.get("role", "")
    action, changed = _ACTIONS[role if role in _TAKING_A_FILE else "use_file"]
    action(bench, tab, name=name, **({} if role in _TAKING_A_FILE else {"role": role}))
    return JSONResponse(views.sections(bench, tab, changed))


def _linked_plan(bench: Workbench, tab: Tab, request: Request) -> ShownPlan | ShownWeek:
    query = request.query_params
    if "week" in query:
        return ShownWeek(bench, tab.state, query["week"])
    return ShownPlan.of_link(bench, tab.state, query) if "plan" in query else tab.plan()


def _check_link(bench: Workbench, tab: Tab, request: Request, body: bytes) -> Response:
    """A browser does not show why a download was refused, so the page asks here."""
    _linked_plan(bench, tab, request)
    return JSONResponse({})


def _report(bench: Workbench, tab: Tab, request: Request, body: bytes) -> Response:
    return HTMLResponse(_linked_plan(bench, tab, request).report())


def _sheet(bench: Workbench, tab: Tab, request: Request, body: bytes) -> Response:
    # Anyone may have written that file, so it runs apart from our pages and without a network.
    policy = (
        "sandbox allow-scripts allow-modals; default-src 'none'; "
        "script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; img-src data:"
    )
    page = read_bytes(calibrating.sheet_file(bench, tab))
    return HTMLResponse(page, headers={"Content-Security-Policy": policy})


def _download(bench: Workbench, tab: Tab, request: Request, body: bytes) -> Response:
    result = _linked_plan(bench, tab, request)
    name = request.path_params["name"]
    data = result.file(name) if name else result.archive()
    saved_as = quote(result.download_name(name))
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{saved_as}"}
    return Response(data, headers=headers, media_type="application/octet-stream")


def _progress(bench: Workbench) -> dict[str, Any]:
    if not (task := bench.task):
        return {"busy": False}
    if not bench.is_busy:
        return {"busy": False, "error": task.error and views.worded(bench, task.error)}
    stage, done, best_s = task.progress
    best = "" if best_s is None else f": best so far {in_seconds(best_s)}"
    return {"busy": True, "text": f"{'Stopping' if task.is_stopped else stage}{best}", "done": done}
