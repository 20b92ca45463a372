"""Whom `emgkit app` answers, and what it offers them. No test here listens on any address."""

import os
import signal

import pytest

from emgkit.cli import main
from emgkit.cli.app_server import DEVICES_VARIABLE, AppServer


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Runs `emgkit app` up to where it would listen, and gives its server."""
    servers = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("JUPYTER_CONFIG_DIR", str(tmp_path))
    monkeypatch.delenv("JUPYTER_TOKEN", raising=False)
    monkeypatch.setenv(DEVICES_VARIABLE, "1")  # what the shell holds must not count
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    monkeypatch.setattr(AppServer, "listen", lambda server: servers.append(server))

    def run(*words):
        status = main(["app", f"--Voila.connection_dir_root={tmp_path}", *words])
        return servers[0] if status == 0 else None

    yield run
    AppServer.clear_instance()


@pytest.mark.parametrize(
    ("words", "any_host", "devices", "token"),
    [
        ([], False, "1", False),
        (["--Voila.ip=127.0.0.1"], False, "1", False),
        (["--Voila.ip", "::1"], False, "1", False),
        (["--Voila.tornado_settings=compress_response=True"], False, "1", False),
        (["--room"], True, "0", True),
        (["--room", "--devices"], True, "1", True),
        (["--Voila.ip=192.0.2.7", "--room"], True, "0", True),
        (["--Voila.ip=0.0.0.0"], True, "0", False),
        (["--Voila.ip="], True, "0", False),
        (["--Voila.ip=0.0.0.0", "--devices"], True, "1", False),
        (["--Voila.tornado_settings=allow_remote_access=True"], True, "0", False),
        (["--Voila.tornado_settings=local_hostnames=proxy.example"], False, "0", False),
    ],
)
def test_other_computers_get_no_devices_unless_asked(start, words, any_host, devices, token):
    server = start(*words)
    assert bool(server.app.settings["allow_remote_access"]) == any_host
    assert os.environ[DEVICES_VARIABLE] == devices
    assert bool(server.identity_provider.token) == token
    assert server.app.settings["websocket_max_message_size"] == 200_000_000


def test_a_room_listens_everywhere_and_its_link_holds_the_token(start, capsys):
    server = start("--room")
    assert server.ip == "0.0.0.0"
    assert server.display_url.endswith(f"?token={server.identity_provider.token}")
    assert "Anyone" not in capsys.readouterr().err


def test_a_room_takes_the_teachers_address_and_token(start):
    server = start("--room", "--Voila.ip=192.0.2.7", "--token=biceps")
    assert server.ip == "192.0.2.7"
    assert server.identity_provider.token == "biceps"


@pytest.mark.parametrize("option", ["--token=", "--IdentityProvider.token="])
def test_a_room_without_a_token_is_refused(start, option, capsys):
    assert start("--room", option) is None
    assert "--room needs a token" in capsys.readouterr().err


def test_an_address_in_a_configuration_file_counts_too(start, tmp_path, capsys):
    (tmp_path / "voila.json").write_text('{"Voila": {"ip": "0.0.0.0"}}')
    start()
    assert os.environ[DEVICES_VARIABLE] == "0"
    assert "emgkit app --room" in capsys.readouterr().err


def test_the_users_own_culling_stands(start):
    server = start("--MappingKernelManager.cull_idle_timeout=900")
    assert server.kernel_manager.cull_idle_timeout == 900
