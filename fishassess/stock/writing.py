"""Writes a stock document as YAML that is easy to read and reads back unchanged."""

from typing import Any

import yaml

from fishassess.reading.yaml_document import is_plain_text


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True


def _text(dumper: _Dumper, text: str) -> yaml.Node:
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, None if is_plain_text(text) else '"')


def _number(dumper: _Dumper, number: float) -> yaml.Node:
    is_whole = number.is_integer() and abs(number) < 1e15
    return dumper.represent_int(int(number)) if is_whole else dumper.represent_float(float(number))


_Dumper.add_representer(str, _text)
_Dumper.add_representer(float, _number)
_Dumper.add_multi_representer(float, _number)
_Dumper.add_representer(tuple, yaml.SafeDumper.represent_list)


def yaml_text(document: dict[str, Any], comment: str = "") -> str:
    """Each top-level block after a blank line, under `comment`."""
    heading = "".join(f"# {line}".rstrip() + "\n" for line in comment.splitlines())
    blocks = []
    for key, value in document.items():
        is_block = isinstance(value, dict)
        text = yaml.dump(
            {key: value},
            Dumper=_Dumper,
            default_flow_style=None if is_block else False,
            sort_keys=False,
            allow_unicode=True,
            width=116,
        )
        blocks.append(f"\n{text}" if is_block else text)
    return heading + "".join(blocks)
