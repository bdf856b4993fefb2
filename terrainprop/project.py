"""Find the workflow, and start a project that uses it."""

from pathlib import Path

from terrainprop.errors import InputError
from terrainprop.runtime.cache import PACKAGE
from terrainprop.runtime.files import write_text

# A wheel carries the workflow and its configs inside the package; a checkout, beside it.
TEMPLATE = PACKAGE / "_project" if (PACKAGE / "_project").is_dir() else PACKAGE.parent
RULES = TEMPLATE / "workflow" / "rules"


def create_project(folder: Path) -> None:
    """Copy what a user edits. The rules stay in the package, and are upgraded with it."""
    sources = [
        TEMPLATE / "Snakefile",
        *sorted(TEMPLATE.glob("config/*.*")),
        *sorted(TEMPLATE.glob("workflow/profiles/*/*.*")),
        *sorted(TEMPLATE.glob("profiles/*/*.*")),
    ]
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give a new or an empty folder.")
    texts = {folder / path.relative_to(TEMPLATE): path.read_text("utf-8") for path in sources}
    for target, text in texts.items():
        if target.exists() and target.read_bytes() != text.encode():
            raise InputError(f"{target} exists and would be lost. Move it, or use another folder.")
    for target, text in texts.items():
        write_text(target, text)
