"""What an OpenAPI document has lost or narrowed since an earlier one."""

from dataclasses import dataclass
from math import inf

_LOWER = ("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties")
_UPPER = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")
_FIXED = ("pattern", "format", "multipleOf", "uniqueItems")


def losses(old, new):
    taken, given = _Schemas(old, new, is_answer=False), _Schemas(old, new, is_answer=True)
    found = []
    for path, methods in old["paths"].items():
        for method, before in methods.items():
            at, after = f"{method.upper()} {path}", new["paths"].get(path, {}).get(method)
            found += [f"{at} is gone"] if after is None else _operation(before, after, at, taken, given)
    return found


def _operation(old, new, at, taken, given):
    for key in ("operationId", "x-role"):
        if old.get(key) != new.get(key):
            yield f"{at}: {key} changed"
    yield from taken.losses(_parameters(old), _parameters(new), f"{at} parameters")
    before, after = old.get("requestBody", {}), new.get("requestBody", {})
    if after.get("required") and not before.get("required"):
        yield f"{at} needs a body"
    yield from _content(before, after, f"{at} body", taken)
    for status, answer in old["responses"].items():
        if status in new["responses"]:
            yield from _content(answer, new["responses"][status], f"{at} {status}", given)
        else:
            yield f"{at} {status} is gone"


def _parameters(operation):
    """As the schema of one object."""
    named = {f"{one['in']}:{one['name']}": one for one in operation.get("parameters", [])}
    return {
        "properties": {name: one["schema"] for name, one in named.items()},
        "required": [name for name, one in named.items() if one.get("required")],
    }


def _content(old, new, at, schemas):
    for media_type, before in old.get("content", {}).items():
        if (after := new.get("content", {}).get(media_type)) is None:
            yield f"{at} {media_type} is gone"
        else:
            yield from schemas.losses(before.get("schema", {}), after.get("schema", {}), at)


def _forms(schema, document):
    """A schema's alternatives, with references followed."""
    if isinstance(schema, bool):
        return [{}] if schema else []
    if "$ref" in schema:
        return _forms(document["components"]["schemas"][schema["$ref"].rpartition("/")[2]], document)
    if options := schema.get("anyOf") or schema.get("oneOf"):
        return [form for option in options for form in _forms(option, document)]
    if isinstance(schema.get("type"), list):
        return [schema | {"type": name} for name in schema["type"]]
    return [schema | {"enum": [schema["const"]]} if "const" in schema else schema]


@dataclass
class _Schemas:
    """A request must take all that it took. An answer must give all that it gave, in no new type."""

    old: dict
    new: dict
    is_answer: bool

    def losses(self, old, new, at):
        before, after = _forms(old, self.old), _forms(new, self.new)
        for form in before:
            kinds = (form.get("type"), None, "number" if form.get("type") == "integer" else None)
            matches = [list(self._form(form, other, at)) for other in after if other.get("type") in kinds]
            yield from min(matches, key=len, default=[f"{at} has lost the type {form.get('type')}"])
        known = {form.get("type") for form in before}
        if self.is_answer and None not in known and before:
            yield from (f"{at} may be {form.get('type')}" for form in after if form.get("type") not in known)

    def _form(self, old, new, at):
        if "enum" in new and not ("enum" in old and all(value in new["enum"] for value in old["enum"])):
            yield f"{at} has fewer values"
        narrower = [key for key in _LOWER if new.get(key, -inf) > old.get(key, -inf)]
        narrower += [key for key in _UPPER if new.get(key, inf) < old.get(key, inf)]
        narrower += [key for key in _FIXED if key in new and new[key] != old.get(key)]
        yield from (f"{at} has a narrower {key}" for key in narrower)

        before, after = set(old.get("required", [])), set(new.get("required", []))
        for name in sorted(before - after if self.is_answer else after - before):
            yield f"{at}.{name} {'may be missing' if self.is_answer else 'is required'}"
        for name, schema in old.get("properties", {}).items():
            if name in new.get("properties", {}):
                yield from self.losses(schema, new["properties"][name], f"{at}.{name}")
            else:
                yield f"{at}.{name} is gone"
        for key in ("items", "additionalProperties", "propertyNames"):
            if key in old or key in new:
                yield from self.losses(old.get(key, True), new.get(key, True), f"{at}[]")
