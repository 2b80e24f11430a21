"""All that a program can rely on in the imported upick, as facts by which two releases can be compared.

What a release `offers` must stay: routes, fields, accepted values, defaults, flags, settings and signatures.
What it `demands` of a program must not grow: the fields to send, and the types to be ready for in an answer.
"""

import dataclasses
import inspect
import json
import sys
from collections import defaultdict

from pydantic import BaseModel
from typer.main import get_command

from upick import client, engine
from upick.app import create_app
from upick.cli.main import app
from upick.settings import Settings


class Surface:
    def __init__(self):
        self.offers, self.demands = defaultdict(set), defaultdict(set)
        document = create_app(Settings(), None, None).openapi()
        self._schemas = document["components"]["schemas"]
        for path, operations in document["paths"].items():
            for method, operation in operations.items():
                self._operation(f"{method.upper()} {path}", operation)
        self._command("upick", get_command(app))
        for module in (engine, client):
            for name in module.__all__:
                self._python(f"{module.__name__}.{name}", getattr(module, name))
        self.offers["settings"] = {f"UPICK_{name.upper()}" for name in Settings.model_fields}

    def as_data(self):
        parts = {"offers": self.offers, "demands": self.demands}
        return {part: {name: sorted(facts[name]) for name in sorted(facts)} for part, facts in parts.items()}

    def _operation(self, name, operation):
        parameters = operation.get("parameters", [])
        self.demands[name] = {each["name"] for each in parameters if each.get("required")}
        for each in parameters:
            self._sent(name, f"{each['in']} {each['name']}", each["schema"])
        if body := operation.get("requestBody", {}).get("content", {}).get("application/json"):
            self._sent(name, "body", body["schema"])
        for status, response in operation["responses"].items():
            if status < "300" and (body := response.get("content", {}).get("application/json")):
                self._answered(name, status, body["schema"])

    def _forms(self, schema):
        """Each alternative of a schema, with references followed."""
        if "$ref" in schema:
            yield from self._forms(self._schemas[schema["$ref"].rpartition("/")[2]])
        elif alternatives := schema.get("anyOf") or schema.get("oneOf"):
            for alternative in alternatives:
                yield from self._forms(alternative)
        elif "type" in schema:
            yield schema

    def _parts(self, place, form):
        parts = {f"{place}.{field}": part for field, part in form.get("properties", {}).items()}
        inner = form.get("items") or form.get("additionalProperties")
        return (parts | {f"{place}[]": inner} if isinstance(inner, dict) else parts).items()

    def _sent(self, name, place, schema):
        if schema.get("default") is not None:
            self.offers[name].add(f"{place} = {json.dumps(schema['default'])}")
        for form in self._forms(schema):
            values = form.get("enum") or ([form["const"]] if "const" in form else [])
            self.offers[name] |= {
                f"{place}: {value}" for value in (values if form["type"] == "string" else ())
            }
            self.offers[name].add(f"{place}: {form['type']}")
            if "properties" in form:
                self.demands[f"{name} {place}"] = set(form.get("required", ()))
            for inner, part in self._parts(place, form):
                self._sent(name, inner, part)

    def _answered(self, name, place, schema):
        self.offers[name].add(place)
        for form in self._forms(schema):
            self.demands[f"{name} {place}"].add(form["type"])
            for inner, part in self._parts(place, form):
                self._answered(name, inner, part)

    def _command(self, name, command):
        self.demands[name] = {each.name for each in command.params if each.required}
        self.offers[name] = {flag for each in command.params for flag in (*each.opts, *each.secondary_opts)}
        for inner, each in getattr(command, "commands", {}).items():
            self._command(f"{name} {inner}", each)

    def _python(self, name, thing):
        if inspect.isclass(thing) and issubclass(thing, BaseModel):
            # An answer is read and not made, and its methods are Pydantic's to keep.
            self.offers[name], self.demands[name] = {f".{field}" for field in thing.model_fields}, set()
            return
        if inspect.isclass(thing):
            members = {member for member in dir(thing) if member[0] != "_" and not hasattr(Exception, member)}
            fields = (
                {each.name for each in dataclasses.fields(thing)}
                if dataclasses.is_dataclass(thing)
                else set()
            )
            self.offers[name] |= {f".{member}" for member in members | fields}
            for member in members - fields:
                if callable(getattr(thing, member)):
                    self._python(f"{name}.{member}", getattr(thing, member))
        parameters = inspect.signature(
            thing.__init__ if inspect.isclass(thing) else thing
        ).parameters.values()
        named = [each for each in parameters if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
        self.demands[name] = {each.name for each in named if each.default is each.empty}
        self.offers[name] |= {"**" for each in parameters if each.kind == each.VAR_KEYWORD}
        for position, each in enumerate(named):
            self.offers[name].add(each.name)
            if each.kind != each.KEYWORD_ONLY:
                self.offers[name].add(f"{each.name} at {position}")
            if isinstance(each.default, str | int | float):
                self.offers[name].add(f"{each.name} = {each.default!r}")


def breaks(then, now):
    """What a program that was written against `then` would miss, or trip over."""
    gone = [
        f"{name} has lost {fact}"
        for name, facts in then["offers"].items()
        for fact in set(facts) - set(now["offers"].get(name, ()))
    ]
    gone += [f"{name} is gone" for name in then["demands"].keys() - now["demands"].keys()]
    new = [
        f"{name} now involves {fact}"
        for name, facts in then["demands"].items()
        for fact in set(now["demands"].get(name, ())) - set(facts)
    ]
    return sorted(gone + new)


if __name__ == "__main__":
    json.dump(Surface().as_data(), sys.stdout, separators=(",", ":"))
