import pytest


@pytest.fixture
def serve(monkeypatch):
    """Start a loopback instrument, which PyVISA reaches through pyvisa-py."""
    pytest.importorskip("pyvisa_py", reason="needs the extra `visa`")
    monkeypatch.setenv("PYVISA_LIBRARY", "@py")
    servers = []

    def start(kind, *arguments, **keywords):
        servers.append(kind(*arguments, **keywords))
        return servers[-1]

    yield start
    for server in servers:
        server.close()
