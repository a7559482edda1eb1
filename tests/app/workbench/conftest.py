import shutil

import pytest

from chipshooter.workbench.server import Server
from support.workbench import Client


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("around") / "work", port=0) as running:
        yield running


@pytest.fixture
def folder(server):
    """The shared server's folder, which is empty for each test."""
    yield server.bench.root
    if task := server.bench.task:
        task.stop()
        task.thread.join()
    shutil.rmtree(server.bench.root.parent)
    server.bench.root.mkdir(parents=True)


@pytest.fixture
def client(server, folder):
    return Client(server.address[1])
