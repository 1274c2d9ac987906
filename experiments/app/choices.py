"""What a browser tab has chosen. The tab keeps that, and sends it with every request."""

from collections.abc import Mapping

from pydantic import BaseModel

from abm.scenario import BUILT_IN_SCENARIOS, Scenario, load_scenario
from experiments.app.answers import Sides
from experiments.app.controls import with_changes
from experiments.one_home.bill_words import design_label
from gridspiral.core.errors import InputError

Offered = Mapping[str, Scenario]  # by label; the page opens on the first
PINNED = ""


class Changed(BaseModel):
    """One of the offered scenarios, with changes as `--set` takes them."""

    start: str
    changes: list[str] = []

    def scenario(self, offered: Offered) -> Scenario:
        """Return the settings."""
        if self.start not in offered:
            raise InputError(f"The app no longer offers '{self.start}'. Reload the page.")
        return with_changes(offered[self.start], self.changes)


class Choices(BaseModel):
    """The settings in view, and what stands `beside` them: another design, or the pinned ones."""

    now: Changed
    pinned: Changed
    beside: str

    def sides(self, offered: Offered) -> Sides:
        """Return the two scenarios to compare."""
        now = self.now.scenario(offered)
        if self.beside == PINNED:
            return {"Pinned": self.pinned.scenario(offered), "Now": now}
        label = "The same again" if self.beside == now.dso.design else design_label(self.beside)
        other = load_scenario(now, {"dso.design": self.beside})
        return {design_label(now.dso.design): now, label: other}


def on_offer(first: Scenario) -> Offered:
    """Return the scenarios to pick from: this one, then the built-in ones."""
    built_in = {name: load_scenario(name) for name in BUILT_IN_SCENARIOS}
    is_taken = built_in.get(first.name, first) != first
    return {f"{first.name} (yours)" if is_taken else first.name: first} | built_in


def at_first(offered: Offered) -> Choices:
    """Open on two tariffs, unless no home can answer one with PV: then on the pinned settings."""
    label, first = next(iter(offered.items()))
    other = "nl_2029" if first.dso.design == "fixed" else "fixed"
    untouched = Changed(start=label)
    return Choices(now=untouched, pinned=untouched, beside=other if first.options.pv else PINNED)
