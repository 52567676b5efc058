"""Usage: python test_camera.py icarus|verilator|ghdl

Python clocks a timing generator, plays the CCD, and checks the codes. afesim checks the timing.
With SHD_EARLY=1 in the environment the generator breaks tS2. The codes are still right, and the verdict fails the test.
"""

import os
import sys
from pathlib import Path

import cocotb
from afesim_cocotb import expect_pass, simulate
from cocotb.clock import Clock
from cocotb.handle import HierarchyObject
from cocotb.triggers import ClockCycles, FallingEdge
from cocotb_tools.check_results import get_results


async def play_ccd(dut: HierarchyObject, signal_uv: int) -> None:
    while True:
        await FallingEdge(dut.shp)
        dut.ccdin_uv.value = 1_500_000
        await FallingEdge(dut.shd)
        dut.ccdin_uv.value = 1_500_000 - signal_uv


@cocotb.test()
async def converts_a_flat_scene(dut: HierarchyObject) -> None:
    dut.shd_early.value = int(os.environ.get("SHD_EARLY", "0"))
    Clock(dut.clk, 5, "ns").start()
    cocotb.start_soon(play_ccd(dut, 250_000))
    await ClockCycles(dut.dataclk, 100)
    assert dut.d.value == 1070  # the clamp level of 128, and 250 mV at a gain of 5.3 dB and 2048 codes a volt
    await expect_pass(dut.afe)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    simulator = sys.argv[1]
    source = Path(__file__).resolve().with_name("camera.vhd" if simulator == "ghdl" else "camera.v")
    tests, failures = get_results(simulate(simulator, "camera", [source], "test_camera", Path(f"sim_{simulator}")))
    sys.exit(tests == 0 or failures > 0)
