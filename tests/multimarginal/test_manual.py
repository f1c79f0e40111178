"""The examples in the three transport pages of docs/ run, and print what their comments say."""

import re
from pathlib import Path

import pytest


@pytest.mark.parametrize("page", ["multimarginal", "equitable", "semidiscrete"])
def test_the_example_prints_what_it_says(page, capsys):
    text = (Path(__file__).parents[2] / "docs" / f"{page}.md").read_text(encoding="utf-8")
    (code,) = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    exec(code, {})
    comments = re.findall(r"^print\(.*# (.*)$", code, re.MULTILINE)
    for printed, comment in zip(capsys.readouterr().out.splitlines(), comments, strict=True):
        assert printed in comment
