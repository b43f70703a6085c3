"""Which files make up a plugin, and a digest of them that tells one version from another."""

import ast
import hashlib
from collections.abc import Iterator
from pathlib import Path

from feasilab.problems.errors import InputError
from feasilab.service.text_files import read_text

MAX_SOURCE_BYTES = 20_000_000


class Sources:
    """The Python files under one folder, as they are on disk now.

    Imports are found by reading, not by running, so the answer does not depend on what this
    process happens to have imported, and includes the imports inside functions.
    """

    def __init__(self, root: Path, package: str = "") -> None:
        """With `package`, only imports from within it are followed."""
        self.root = root
        self._package = package
        self._texts: dict[Path, str] = {}
        self._imports: dict[Path, set[Path]] = {}

    def text(self, file: Path) -> str:
        if file not in self._texts:
            self._texts[file] = read_text(file, MAX_SOURCE_BYTES)
        return self._texts[file]

    def used_by(self, file: Path) -> list[Path]:
        """The file, then every file here that it imports, directly or not."""
        found, pending = {file}, [file]
        while pending:
            new = self._imported_by(pending.pop()) - found
            found |= new
            pending += new
        return [file, *sorted(found - {file})]

    def digest(self, file: Path) -> str:
        return self.digest_of(self.used_by(file))

    def digest_of(self, files: list[Path]) -> str:
        texts = (self.text(each).rstrip() for each in files)
        return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:16]

    def module_name(self, file: Path) -> str:
        parts = file.relative_to(self.root).with_suffix("").parts
        return ".".join(parts).removesuffix(".__init__")

    def _imported_by(self, file: Path) -> set[Path]:
        if file not in self._imports:
            try:
                tree = ast.parse(self.text(file), str(file))
            except SyntaxError as error:
                raise InputError(f"{file}, line {error.lineno}: {error.msg}.") from None
            names = self._names(tree, file.parent.relative_to(self.root).parts)
            self._imports[file] = {each for name in names for each in self._files(name)}
        return self._imports[file]

    def _names(self, tree: ast.AST, package: tuple[str, ...]) -> Iterator[list[str]]:
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".") for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = package[: len(package) + 1 - node.level] if node.level else ()
                module = node.module.split(".") if node.module else []
                yield from ([*base, *module, alias.name] for alias in node.names)

    def _files(self, name: list[str]) -> Iterator[Path]:
        if name[0] == "feasilab" or self._package not in ("", name[0]):
            return
        for length in range(1, len(name) + 1):
            stem = self.root.joinpath(*name[:length])
            yield from filter(Path.is_file, (stem / "__init__.py", stem.with_suffix(".py")))
