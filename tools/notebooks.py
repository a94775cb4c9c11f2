"""Run the course's notebooks, and store their outputs: python -m tools.notebooks [NOTEBOOK ...]"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import nbformat
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient

FOLDER = Path(__file__).parents[1] / "notebooks"
NOTEBOOKS = sorted(FOLDER.glob("*.ipynb"))
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


def read(path: Path) -> nbformat.NotebookNode:
    return nbformat.read(path, as_version=4)


def execute(notebook: nbformat.NotebookNode) -> None:
    """Fills in its outputs: with this Python, in a scratch folder, and without the user's IPython profile."""
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(FOLDER / "scenarios", Path(scratch, "scenarios"))
        kernel = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        if os.name == "posix":
            kernel.transport, kernel.ip = "ipc", str(Path(scratch, "kernel"))
        settings = {"IPYTHONDIR": scratch, "MPLBACKEND": "module://matplotlib_inline.backend_inline"}
        client = NotebookClient(notebook, kernel, timeout=600, record_timing=False, coalesce_streams=True)
        client.execute(cwd=scratch, env=os.environ | settings, cleanup_kc=True)


def tidy(notebook: nbformat.NotebookNode) -> None:
    """Drops what differs from one run or machine to the next."""
    notebook.metadata = nbformat.from_dict(METADATA)
    for number, cell in enumerate(notebook.cells, 1):
        cell.id, cell.metadata = f"cell-{number}", {}


def complaints(notebook: nbformat.NotebookNode) -> list[str]:
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    return [output.text for output in outputs if output.get("name") == "stderr"]


def rewrite(path: Path) -> None:
    notebook = read(path)
    execute(notebook)
    if found := complaints(notebook):
        sys.exit(f"{path.name} is left as it was, for it warns:\n{''.join(found)}")
    tidy(notebook)
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")
    print(path.name)


if __name__ == "__main__":
    for each in [Path(name) for name in sys.argv[1:]] or NOTEBOOKS:
        rewrite(each)
