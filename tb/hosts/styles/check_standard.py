"""Usage: python check_standard.py FOLDER. Fails on any error that slang finds in the Verilog modules there."""

import sys
from pathlib import Path

from pyslang import DiagnosticEngine
from pyslang.ast import Compilation
from pyslang.syntax import SyntaxTree

modules = sorted(Path(sys.argv[1]).glob("*.sv"), key=lambda path: path.name != "afesim_core.sv")
compilation = Compilation()
for module in modules:
    compilation.addSyntaxTree(SyntaxTree.fromFile(str(module)))
errors = [each for each in compilation.getAllDiagnostics() if each.isError()]
print(DiagnosticEngine.reportAll(compilation.sourceManager, errors))
print(f"{len(errors)} errors in", *(top.name for top in compilation.getRoot().topInstances))
sys.exit(len(errors) > 0)
