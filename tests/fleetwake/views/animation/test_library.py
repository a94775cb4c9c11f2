import subprocess
import sys
from importlib.machinery import ModuleSpec

import pytest

import fleetwake
from fleetwake.views.animation import library


def test_the_library_keeps_its_licence_and_can_stand_inside_a_page():
    script, style = library.map_script(), library.map_style()
    assert "MapLibre GL JS\n * @license 3-Clause BSD" in script and ".maplibregl-map" in style
    assert "</script" not in script and "<!--" not in script and "</style" not in style


def test_the_package_is_not_imported():
    code = f"import sys, {library.__name__} as own; own.map_script(); sys.exit('maplibre' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("is_installed", [False, True])
def test_a_missing_file_is_named(is_installed, monkeypatch, tmp_path):
    package = ModuleSpec("maplibre", None, origin=str(tmp_path / "__init__.py")) if is_installed else None
    monkeypatch.setattr(library, "find_spec", lambda name: package)
    with pytest.raises(fleetwake.InputError, match=r"maplibre-gl\.js: .* package maplibre, and it is miss"):
        library.map_script()
