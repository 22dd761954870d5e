import graphlib

import grimp


def test_no_modules_import_each_other_in_a_circle():
    """Imports for type checking count too."""
    graph = grimp.build_graph("crosspit", "exchange", "gateways", "protocol", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(graph.modules)
