"""YAML as plain data that remembers its lines.

Scalars stay text until the schema says what they are, so a street called `No` or `007` is safe.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import yaml

from engine.errors import GreenbandError

Path = tuple[str | int, ...]

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_DEEPEST = 30
_MOST_VALUES = 2_000_000
_MOST_REPEATED = 200_000
_STANDARD_TAG = "tag:yaml.org,2002:"
_PLAIN_TAGS = {"str", "int", "float", "bool", "null", "timestamp", "map", "seq", "merge", "value"}


class Source:
    def __init__(self, text: str) -> None:
        self.text = text
        self.nodes: dict[Path, yaml.Node] = {}
        self._lines: dict[Path, int] = {(): 1}
        self._seen: set[int] = set()
        self._repeated = 0
        root = _compose(text)
        if root is None:
            raise GreenbandError("is empty")
        if not isinstance(root, yaml.MappingNode):
            raise GreenbandError(
                "is not a corridor file: expected keys such as 'cycle' and 'signals'", line=1
            )
        self.data: dict[str, Any] = self._convert(root, ())

    def error(self, path: Path, cause: str) -> GreenbandError:
        known = next(path[:n] for n in range(len(path), -1, -1) if path[:n] in self._lines)
        return GreenbandError(cause, line=self._lines[known], field=self._label(path) or None)

    @contextmanager
    def at(self, *path: str | int) -> Iterator[None]:
        """Give an error that the model raises inside the line and field of `path`."""
        try:
            yield
        except GreenbandError as error:
            if error.line is not None:
                raise
            raise self.error((*path, error.field) if error.field else path, error.cause) from None

    def _label(self, path: Path) -> str:
        words = []
        for depth, key in enumerate(path, 1):
            name = self.nodes.get((*path[:depth], "name")) if isinstance(key, int) else None
            if isinstance(name, yaml.ScalarNode) and name.value:
                words.append(name.value)
            else:
                words.append(f"item {key + 1}" if isinstance(key, int) else key)
        return " > ".join(words)

    def _convert(self, node: yaml.Node, path: Path) -> Any:
        self.nodes[path] = node
        self._lines.setdefault(path, node.start_mark.line + 1)
        self._count(node, path)
        if node.tag.removeprefix(_STANDARD_TAG) not in _PLAIN_TAGS:
            raise self.error(path, f"the tag '{node.tag}' is not allowed in a corridor file")
        if isinstance(node, yaml.SequenceNode):
            return [self._convert(item, (*path, index)) for index, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            pairs = self._pairs(node, path, depth=0)
            return {key: self._convert(value, (*path, key)) for key, value in pairs.items()}
        assert isinstance(node, yaml.ScalarNode)
        return None if not node.style and node.value in ("", "~", "null") else node.value

    def _count(self, node: yaml.Node, path: Path, depth: int = 0) -> None:
        self._repeated += id(node) in self._seen
        self._seen.add(id(node))
        if len(path) + depth > _DEEPEST or self._repeated > _MOST_REPEATED:
            raise self.error(path[:1], "its aliases expand too far")

    def _pairs(self, node: yaml.MappingNode, path: Path, depth: int) -> dict[str, yaml.Node]:
        inherited: dict[str, yaml.Node] = {}
        own: dict[str, yaml.Node] = {}
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise self.error(path, "a key must be a single word")
            if key.tag == _STANDARD_TAG + "merge":
                inherited = self._merged(value, path, depth + 1) | inherited
                continue
            self._lines[(*path, key.value)] = key.start_mark.line + 1
            if key.value in own:
                raise self.error((*path, key.value), "is given twice")
            own[key.value] = value
        return inherited | own

    def _merged(self, node: yaml.Node, path: Path, depth: int) -> dict[str, yaml.Node]:
        merged: dict[str, yaml.Node] = {}
        for base in node.value if isinstance(node, yaml.SequenceNode) else [node]:
            if not isinstance(base, yaml.MappingNode):
                raise self.error(path, "'<<' can only merge keys and their values")
            self._count(base, path, depth)
            merged = self._pairs(base, path, depth) | merged
        return merged


def _compose(text: str) -> yaml.Node | None:
    try:
        _check_size(text)
        root: yaml.Node | None = yaml.compose(text, Loader=_LOADER)
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise GreenbandError("holds a control character", line=line) from None
    return root


def _check_size(text: str) -> None:
    """Composing recurses in C, so depth is checked first."""
    depth = 0
    for count, event in enumerate(yaml.parse(text, Loader=_LOADER)):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if depth > _DEEPEST or count > _MOST_VALUES:
            raise GreenbandError("is too large or too deeply nested to be a corridor file")


def _syntax_error(error: yaml.MarkedYAMLError, text: str) -> GreenbandError:
    line = error.problem_mark.line if error.problem_mark else 0
    cause = f"is not valid YAML: {error.problem}"
    if error.context and error.context_mark:
        cause += f" ({error.context} from line {error.context_mark.line + 1})"
    if "".join(text.split("\n")[line : line + 1]).lstrip(" ").startswith("\t"):
        cause = "is indented with a tab; YAML needs spaces"
    return GreenbandError(cause, line=line + 1)
