"""What a cocotb bench needs from afesim. Copy this file next to your tests."""

import json
import subprocess
from pathlib import Path

from cocotb.handle import HierarchyObject
from cocotb.triggers import Timer
from cocotb_tools.runner import Runner, get_runner


async def expect_pass(chip: HierarchyObject) -> None:
    """Ends the chip's run, and fails the test unless its verdict is PASS. Call it once, in the last test."""
    await Timer(1, "step")
    assert chip.status.value not in (0, 1, 2), f"{chip._path} had stopped before this test ended"
    chip.finish.value = 1
    await Timer(1, "step")
    assert chip.status.value == 0, f"afesim fails {chip._path}: see its summary above"


def simulate(simulator: str, top: str, sources: list[Path], test_module: str, folder: Path) -> Path:
    """Builds and runs a design on icarus, verilator or ghdl, in `folder`. Returns cocotb's results file."""
    folder.mkdir(parents=True, exist_ok=True)
    # In the folder where the simulation runs, because GHDL loads afesim through a link that this leaves there.
    command = ["afesim", "config", "--vpi", "--hdl", simulator, "--json", "-"]
    config = json.loads(subprocess.check_output(command, cwd=folder))

    runner: Runner = get_runner(simulator)
    if simulator == "ghdl":
        runner.build(sources=config["ghdl"] + sources, hdl_toplevel=top, build_dir=folder, always=True)
    else:
        runner.build(sources=sources, build_args=config[simulator], hdl_toplevel=top, build_dir=folder, always=True)
    test_args = config["vpi"] if simulator == "icarus" else []
    return runner.test(test_module=test_module, hdl_toplevel=top, test_args=test_args)
