"""What the page may ask of the server."""

from dataclasses import replace
from urllib.parse import quote

from flask import Flask, Response, abort, request
from flask.typing import ResponseReturnValue

from abm.configuration.writing import to_toml
from abm.idle import setting_notes
from abm.runner import Progress
from experiments.app import controls
from experiments.app.answers import Answers, as_html
from experiments.app.choices import PINNED, Choices, Offered, at_first
from experiments.app.latest import OvertakenError, Turns
from experiments.app.uploads import uploaded_bill
from experiments.reports.page import Report, templates
from experiments.storage.folders import default_folder
from experiments.sweeps.values import value_of
from gridspiral.core.errors import InputError

# The browser itself refuses to fetch anything from another host.
_OWN_SERVER_ONLY = "default-src 'self' 'unsafe-inline' data:; frame-ancestors 'none'"
_TEXT = {"Content-Type": "text/plain; charset=utf-8"}


def application(offered: Offered, answers: Answers) -> Flask:
    """Return the app. Every POST is a form, whose field `choices` holds the tab's `Choices`."""
    app, turns = _guarded(), Turns()
    template = templates("experiments.app").get_template

    @app.get("/")
    def page() -> str:
        return template("app.html").render(choices=at_first(offered).model_dump())

    @app.get("/stage")
    def stage() -> ResponseReturnValue:
        return turns.stage, _TEXT

    @app.post("/panel")
    def panel() -> str:
        choices = _choices()
        now, tariff = choices.now.scenario(offered), controls.tariff()
        return template("panel.html").render(
            offered=offered,
            choices=choices,
            tariff=tariff,
            besides={**tariff.options, PINNED: "The pinned settings"},
            groups=controls.groups(now),
            value_of=lambda key: value_of(now, key),
        )

    @app.post("/view/<any(compare, story, maps, bill):name>")
    def view(name: str) -> str:
        with turns.turn(request.form["tab"], int(request.form["number"])) as tell:
            return as_html(_report(name, offered, answers, tell))

    @app.post("/download/<any(toml, zip):kind>")
    def download(kind: str) -> ResponseReturnValue:
        choices = _choices()
        now = choices.now.scenario(offered)
        if kind == "toml":
            content = to_toml(now).encode()
        else:
            with turns.turn("downloads", 0) as tell:  # none overtakes another
                content = answers.tables_zip(choices.sides(offered), now, tell)
        name = quote(f"{default_folder(now.name).name}.{kind}")
        return content, {"Content-Type": "application/octet-stream", "File-Name": name}

    app.register_error_handler(InputError, lambda error: (str(error), 422, _TEXT))
    app.register_error_handler(OvertakenError, lambda error: ("", 204))
    return app


def _report(view: str, offered: Offered, answers: Answers, tell: Progress) -> Report:
    choices = _choices()
    now = choices.now.scenario(offered)
    if view == "compare":
        sides = choices.sides(offered)
        if all(side == now for side in sides.values()):
            answers.tables(now, tell)  # for the change that will follow
            same = "Both sides have the same settings, so this is one run. Change one to compare."
            return replace(answers.story(now, tell), title=same)
        title, notes = f"Side by side, for '{now.name}'", setting_notes([now, *sides.values()])
        return replace(answers.side_by_side(sides, now, tell), title=title, notes=notes)
    if view == "bill":
        tell("Working out the bill")
        meter = request.files["meter"]
        return uploaded_bill(meter.filename or "", meter.stream, request.form, now)
    return answers.story(now, tell) if view == "story" else answers.maps(now, tell)


def _choices() -> Choices:
    return Choices.model_validate_json(request.form["choices"])


def _guarded() -> Flask:
    """Return an app that answers its own page, and no web site that the user has open."""
    app = Flask(__name__, static_folder=None)
    # A site could otherwise reach the app by pointing a name of its own at this address.
    app.config["TRUSTED_HOSTS"] = ["127.0.0.1", "localhost"]

    @app.before_request
    def refuse_other_sites() -> None:
        if request.origin not in (None, request.host_url.rstrip("/")):
            abort(403)

    @app.after_request
    def keep_offline(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = _OWN_SERVER_ONLY
        return response

    return app
