"""The panel of settings. Its sliders, lists and tick boxes are Mesa's."""

from collections.abc import Callable, Mapping
from typing import Any

import solara
from mesa.visualization import Slider
from mesa.visualization.solara_viz import UserInputs

from abm.scenario import Scenario, load_scenario
from experiments.app.controls import Control, Scale, groups, with_typed
from experiments.sweeps.values import value_of
from gridspiral.core.errors import InputError


@solara.component
def Panel(
    offered: Mapping[str, Scenario],
    now: solara.Reactive[Scenario],
    pinned: solara.Reactive[Scenario],
) -> None:
    """Pick a scenario, change it, and pin it."""
    picked = solara.use_reactive(next(iter(offered)))

    def pick(label: str) -> None:
        picked.set(label)
        now.set(offered[label])

    def change(key: str, value: Any) -> None:
        now.set(load_scenario(now.value, {key: value}))

    solara.Select("Scenario", list(offered), picked.value, pick, classes=["scenario"])
    solara.Text(offered[picked.value].description, classes=["small"])
    with solara.Div(classes=["buttons"]):
        is_pinned, untouched = (now.value == x for x in (pinned.value, offered[picked.value]))
        solara.Button("Pin", lambda: pinned.set(now.value), "mdi-pin", disabled=is_pinned)
        solara.Button("Reset", lambda: pick(picked.value), "mdi-restore", disabled=untouched)
    for heading, group in groups(now.value).items():
        solara.HTML("h2", heading)
        for item in group:
            if isinstance(item, str):
                solara.Text(item, classes=["small"]).key(item)
            else:
                Setting(item, value_of(now.value, item.key), change).key(item.key)
    solara.HTML("h2", "Any other setting")
    Typed(now).key("typed")


@solara.component
def Setting(control: Control, value: Any, change: Callable[[str, Any], None]) -> None:
    """One control, which shows `value` and reports a new one."""

    def report(key: str, new: Any) -> None:
        if not isinstance(control, Scale):
            change(key, new)
        elif control.moved(value, new):
            change(key, round(new, 9))

    described: Slider | dict[str, Any] = {"type": "Checkbox", "label": control.name, "value": value}
    if isinstance(control, Scale):
        described = Slider(control.worded(value), value, *control.ends(value), control.step, float)
    elif control.options:
        described |= {"type": "Select", "values": control.options}
    with solara.v.Html(tag="div", attributes={"data-key": control.key, "title": control.key}):
        UserInputs({control.key: described}, report)


@solara.component
def Typed(now: solara.Reactive[Scenario]) -> None:
    """A box for KEY=VALUE, as `--set` takes it. What is refused stays in it, with the reason."""
    text, refusal = solara.use_reactive(""), solara.use_reactive("")

    def apply(typed: str) -> None:
        text.set(typed)
        try:
            if typed.strip():
                now.set(with_typed(now.value, typed))
        except InputError as error:
            refusal.set(str(error))
        else:
            refusal.set("")
            text.set("")

    hint = "As in finance.discount_rate=0.04. “gridspiral settings” lists the keys."
    solara.InputText("KEY=VALUE, then Enter", text.value, apply)
    solara.Text(refusal.value or hint, classes=["problem" if refusal.value else "small"])
