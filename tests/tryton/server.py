"""A real Tryton on SQLite. It is GPL, so it runs from an environment of its own and is reached by HTTP."""

import os
import socket
import subprocess
from base64 import b64encode
from contextlib import contextmanager, suppress

import httpx

from tests.processes import eventually

PASSWORD = "a-test-password"


def set_up_database(programs, folder):
    """It takes half a minute, so it is kept in the environment and copied for each run."""
    kept = programs.parent / "empty.sqlite"
    if not kept.exists():
        (folder / "wms.sqlite").touch()
        (folder / "password").write_text(PASSWORD)
        modules = ["--update", "stock", "product_measurements", "--activate-dependencies"]
        command = [
            programs / "trytond-admin",
            "-c",
            folder / "tryton.conf",
            "-d",
            "wms",
            "--email",
            "a@a.test",
        ]
        environment = os.environ | {"TRYTONPASSFILE": str(folder / "password")}
        subprocess.run([*command, *modules], env=environment, stdin=subprocess.DEVNULL, check=True)
        kept.with_suffix(".part").write_bytes((folder / "wms.sqlite").read_bytes())
        kept.with_suffix(".part").replace(kept)
    (folder / "wms.sqlite").write_bytes(kept.read_bytes())


@contextmanager
def running_tryton(programs, folder):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    (folder / "tryton.conf").write_text(
        f"[database]\nuri = sqlite://\npath = {folder}\n[web]\nlisten = {address}\n"
    )
    set_up_database(programs, folder)
    command = [programs / "trytond", "-c", folder / "tryton.conf", "-d", "wms"]
    with (folder / "log").open("w") as log, subprocess.Popen(command, stdout=log, stderr=log) as server:

        def answers():
            assert server.poll() is None, (folder / "log").read_text()
            with suppress(httpx.TransportError):
                return httpx.get(f"http://{address}/", timeout=60)

        try:
            eventually(answers)
            yield f"http://{address}/wms"
        finally:
            server.kill()


def key_of(url, login):
    """Sign in as Tryton's own client does, and add a key for the REST API to the user's preferences."""

    def call(method, *params, **headers):
        body = {"id": 1, "method": method, "params": params}
        answer = httpx.post(f"{url}/rpc/", json=body, headers=headers, timeout=120).raise_for_status().json()
        assert "error" not in answer, answer
        return answer["result"]

    user, session, *_ = call("common.db.login", login, {"password": PASSWORD})
    signed_in = {"Authorization": "Session " + b64encode(f"{login}:{user}:{session}".encode()).decode()}
    model = "model.res.user.application"
    ids = call(f"{model}.create", [{"user": user, "application": "rest"}], {}, **signed_in)
    return call(f"{model}.read", ids, ["key"], {}, **signed_in)[0]["key"]
