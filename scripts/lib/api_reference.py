"""Turns the descriptor set of guidance.proto, on standard input, into a Markdown reference."""

import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from google.protobuf import descriptor_pb2  # type: ignore[import]

File = descriptor_pb2.FileDescriptorProto
Field = descriptor_pb2.FieldDescriptorProto
Path = tuple[int, ...]  # To a definition: field numbers of descriptor.proto, and indices, in turn.

_MEMBERS = 2  # A message's fields, an enum's values and a service's methods all have this number.
_ONEOFS = descriptor_pb2.DescriptorProto.ONEOF_DECL_FIELD_NUMBER

_PREFACE = """\
`scripts/generate-api-reference` writes this page from
[guidance.proto](../proto/nexttouch/v1/guidance.proto): edit that, and run it again.
[adapters.md](adapters.md) shows the calls in use, and [running.md](running.md#limits) has the
limits."""


def _table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |"
             for row in (heads, *rows)]
    lines.insert(1, "|---" * len(heads) + "|")
    return "\n".join(lines)


def _link(name: str) -> str:
    return f"[{name}](#{name.lower()})"


class Reference:
    def __init__(self, file: Any) -> None:
        self._file = file
        self._places = {tuple(place.path): place for place in file.source_code_info.location}

    def blocks(self) -> Iterator[str]:
        yield "# API reference"
        yield self._comment((File.SYNTAX_FIELD_NUMBER,))
        yield _PREFACE
        for index, service in enumerate(self._file.service):
            yield f"## {self._file.package}.{service.name}"
            yield from self._service(service, (File.SERVICE_FIELD_NUMBER, index))
        file = self._file
        kinds = [("Messages", file.message_type, File.MESSAGE_TYPE_FIELD_NUMBER, self._message),
                 ("Enums", file.enum_type, File.ENUM_TYPE_FIELD_NUMBER, self._enum)]
        for title, definitions, number, describe in kinds:
            yield f"## {title}"
            by_name = sorted(enumerate(definitions), key=lambda entry: str(entry[1].name))
            yield ", ".join(_link(definition.name) for _, definition in by_name)
            for index, definition in by_name:
                yield f"### {definition.name}"
                yield from describe(definition, (number, index))

    def _service(self, service: Any, path: Path) -> Iterator[str]:
        yield self._comment(path)
        yield _table(["Call", "Takes", "Gives", "Meaning"], (
            [f"`{method.name}`",
             "stream " * method.client_streaming + self._named_type(method.input_type),
             "stream " * method.server_streaming + self._named_type(method.output_type),
             self._comment((*path, _MEMBERS, index))]
            for index, method in enumerate(service.method)))

    def _message(self, message: Any, path: Path) -> Iterator[str]:
        yield self._comment(path)
        if not message.field:
            return
        yield _table(["Field", "Number", "Type", "Meaning"], (
            [f"`{field.name}`", str(field.number), self._type(message, field),
             self._comment((*path, _MEMBERS, index))]
            for index, field in enumerate(message.field)))
        for index in range(len(message.oneof_decl)):
            names = [f"`{field.name}`" for field in message.field if field.HasField("oneof_index")
                     and field.oneof_index == index and not field.proto3_optional]
            if names:
                yield f"{', '.join(names)}: {self._comment((*path, _ONEOFS, index))}"

    def _enum(self, enum: Any, path: Path) -> Iterator[str]:
        yield self._comment(path)
        yield _table(["Value", "Number", "Meaning"], (
            [f"`{value.name}`", str(value.number), self._comment((*path, _MEMBERS, index))]
            for index, value in enumerate(enum.value)))

    def _type(self, message: Any, field: Any) -> str:
        for entry in message.nested_type:
            if entry.options.map_entry and field.type_name.endswith(f".{entry.name}"):
                return "map of " + " to ".join(self._type(entry, part) for part in entry.field)
        name = (self._named_type(field.type_name) if field.type_name
                else str(Field.Type.Name(field.type)).removeprefix("TYPE_").lower())
        if field.label == Field.LABEL_REPEATED:
            return f"repeated {name}"
        return f"optional {name}" if field.proto3_optional else name

    def _named_type(self, full_name: str) -> str:
        package, _, name = full_name[1:].rpartition(".")
        return _link(name) if package == self._file.package else full_name[1:]

    def _comment(self, path: Path) -> str:
        """With each paragraph on one line, and the names of fields and values set as code."""
        place = self._places[path]
        if not place.leading_comments:
            sys.exit(f"{self._file.name}:{place.span[0] + 1} has no comment")
        text = "\n\n".join(" ".join(part.split()) for part in place.leading_comments.split("\n\n"))
        return re.sub(r"`[^`]*`|\b((?:\w+\.)?\w+_\w+)\b",
                      lambda found: f"`{found[1]}`" if found[1] else found[0], text)


if __name__ == "__main__":
    [proto] = descriptor_pb2.FileDescriptorSet.FromString(sys.stdin.buffer.read()).file
    print(*Reference(proto).blocks(), sep="\n\n")
