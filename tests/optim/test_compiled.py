import subprocess
import sys

KERNEL = """
from chipshooter.optim.compiled import kernel, on_first_compile
from callee import value

@kernel
def answer():
    return value()

with on_first_compile(lambda: print("compiling")):
    print(answer())
"""
CALLEE = "from chipshooter.optim.compiled import step\n@step\ndef value():\n    return {}\n"


def test_a_kernel_compiles_once_and_again_when_a_callee_in_another_file_changes(tmp_path):
    (tmp_path / "main.py").write_text(KERNEL)
    # A file in the cache folder's place stands for an install that cannot be written to.
    (tmp_path / "__pycache__").write_text("")
    environment = {"XDG_CACHE_HOME": str(tmp_path / "cache"), "HOME": str(tmp_path)}
    printed = []
    for value in (1, 1, 2):
        (tmp_path / "callee.py").write_text(CALLEE.format(value))
        command = [sys.executable, tmp_path / "main.py"]
        printed.append(subprocess.check_output(command, text=True, env=environment).split())
    assert printed == [["compiling", "1"], ["1"], ["compiling", "2"]]
