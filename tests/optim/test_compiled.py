import subprocess
import sys

import pytest

KERNEL = """
from chipshooter.optim.compiled import kernel, on_first_compile
from callee import Pair, value

@kernel
def answer(pair):
    return value() + pair.first

with on_first_compile(lambda: print("compiling")):
    print(answer(Pair(0, 0)))
"""
CALLEE = """
from collections import namedtuple
from chipshooter.optim.compiled import inline

Pair = namedtuple("Pair", "first second")

@inline
def value():
    return {}
"""


@pytest.fixture
def run(tmp_path):
    """Run the kernel in a new process, and give what it printed."""
    (tmp_path / "main.py").write_text(KERNEL)
    (tmp_path / "callee.py").write_text(CALLEE.format(1))
    environment = {"XDG_CACHE_HOME": str(tmp_path / "cache"), "HOME": str(tmp_path)}
    command = [sys.executable, "-B", tmp_path / "main.py"]
    return lambda: subprocess.check_output(command, text=True, env=environment).split()


def test_a_kernel_compiles_once_and_again_when_a_callee_in_another_file_changes(tmp_path, run):
    # A file in the cache folder's place stands for an install that cannot be written to.
    (tmp_path / "__pycache__").write_text("")
    assert [run(), run()] == [["compiling", "1"], ["1"]]
    (tmp_path / "callee.py").write_text(CALLEE.format(2))
    assert run() == ["compiling", "2"]


def test_an_upgrade_may_rename_a_kernels_named_tuple(tmp_path, run):
    run()
    for path in tmp_path.glob("*.py"):
        path.write_text(path.read_text().replace("Pair", "Twin"))
    assert [run(), run()] == [["compiling", "1"], ["1"]]
    assert len(list(tmp_path.rglob("*.nbi"))) == 1


@pytest.mark.parametrize(("suffix", "content"), [("nbi", b""), ("nbc", b"\x80\x04damaged")])
def test_a_damaged_cache_is_a_miss_and_is_mended(tmp_path, run, suffix, content):
    run()
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(content)
    assert [run(), run()] == [["compiling", "1"], ["1"]]


def test_numbas_own_cache_serves_if_its_private_parts_change(tmp_path, run):
    changed = (
        "from numba.core import caching\ncaching.Cache.flush = property(lambda self: self.gone)\n"
    )
    (tmp_path / "main.py").write_text(changed + KERNEL + "print(type(answer._cache).__name__)")
    assert [run(), run()] == [["compiling", "1", "FunctionCache"], ["1", "FunctionCache"]]
