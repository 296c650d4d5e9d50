import ast
from pathlib import Path

import pytest

LAYERS = ["grammar", "telusur", "sessions", "repl"]


@pytest.mark.parametrize("package", LAYERS)
def test_a_package_imports_only_those_below_it(package):
    imported = set()
    for path in (Path(__file__).parent.parent / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [node.module] if isinstance(node, ast.ImportFrom) else [alias.name for alias in node.names]
                imported |= {name.split(".")[0] for name in names}
    assert package in imported
    assert not imported & set(LAYERS[LAYERS.index(package) + 1 :])
