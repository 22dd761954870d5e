import graphlib
import re
from pathlib import Path

import grimp


def test_no_modules_import_each_other_in_a_circle():
    """Imports for type checking count too."""
    graph = grimp.build_graph("crosspit", "exchange", "gateways", "protocol", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(graph.modules)


def test_the_architecture_page_names_real_places():
    root = Path(__file__).parents[1]
    places = re.findall(r"`(\w+/[\w/.]*)`", (root / "docs/architecture.md").read_text())
    assert len(places) > 30
    assert [place for place in places if not (root / place).exists()] == []
