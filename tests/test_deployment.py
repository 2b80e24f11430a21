"""What can be checked of the container files and the wheel without a container engine."""

import json
import os
import platform
import re
import subprocess
import sys
import zipfile
from contextlib import nullcontext
from pathlib import Path

import pytest
import yaml
from hatchling.builders.wheel import WheelBuilder
from typer.main import get_command

from upick.cli.main import app
from upick.db.migrate import revisions
from upick.settings import Settings

ROOT = Path(__file__).parents[1]
DOCKERFILE = (ROOT / "Dockerfile").read_text()
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def test_the_wheel_holds_every_file_and_migrates_a_database_outside_the_checkout(
    tmp_path, empty_database_url
):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site packages")
    files = (path for path in (ROOT / "service").rglob("*") if path.is_file() and path.suffix != ".pyc")
    assert [
        path
        for path in files
        if not (tmp_path / "site packages" / path.relative_to(ROOT / "service")).exists()
    ] == []
    environment = os.environ | {"PYTHONPATH": "site packages", "UPICK_DATABASE_URL": empty_database_url}
    output = subprocess.check_output(
        [sys.executable, "-m", "upick", "migrate"], cwd=tmp_path, env=environment, text=True
    )
    assert revisions()[-1] in output


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        (
            json.loads(re.search(r"^CMD (.*)", DOCKERFILE, re.M)[1]),
            {"host": "0.0.0.0", "port": 8000, "worker": True},
        ),
        (SERVICES["api"]["command"], {"host": "0.0.0.0", "port": 8000, "worker": False}),
        (SERVICES["worker"]["command"], {}),
    ],
)
def test_the_containers_commands_are_ones_that_upick_takes(command, expected):
    name, *arguments = command
    assert get_command(app).commands[name].make_context(name, arguments).params == expected


def test_compose_passes_every_setting_on():
    wanted = {f"UPICK_{name.upper()}" for name in Settings.model_fields} - {"UPICK_DATA_DIR"}
    assert wanted | {"FORWARDED_ALLOW_IPS"} <= set(SERVICES["api"]["environment"])
    assert wanted - {"UPICK_ADMIN_KEY"} <= set(SERVICES["worker"]["environment"])


def test_a_backup_in_the_image_lands_in_a_volume_that_its_user_owns():
    folder = re.findall(r"^WORKDIR (.*)", DOCKERFILE, re.M)[-1]
    assert re.search(f"install -d -o upick .*{folder}", DOCKERFILE)
    assert [volume for volume in SERVICES["api"]["volumes"] if volume.endswith(f":{folder}")]


@pytest.mark.parametrize(
    ("system", "machine", "library", "runs"),
    [
        ("Linux", "aarch64", ("glibc", "2.36"), True),
        ("Darwin", "arm64", ("", ""), True),
        ("Darwin", "x86_64", ("", ""), False),
        ("Linux", "x86_64", ("", ""), False),
        ("Linux", "x86_64", ("glibc", "2.17"), False),
        ("Windows", "AMD64", ("", ""), False),
    ],
)
def test_an_installation_stops_at_once_where_it_cannot_work(monkeypatch, system, machine, library, runs):
    for name, value in {"system": system, "machine": machine, "libc_ver": library}.items():
        monkeypatch.setattr(platform, name, lambda value=value: value)
    with nullcontext() if runs else pytest.raises(SystemExit, match="Apple silicon"):
        assert WheelBuilder(str(ROOT)).metadata.core.dependencies


def test_no_secret_has_a_default():
    secrets = [
        value
        for service in SERVICES.values()
        for name, value in service["environment"].items()
        if re.search("PASSWORD|KEY", name)
    ]
    assert len(secrets) == 4
    assert all(re.fullmatch(r"\$\{\w+:\?.*}", value) for value in secrets)


def test_the_image_is_given_every_file_that_it_copies():
    copied = " ".join(re.findall(r"^COPY (?!--from)(.*) \S+$", DOCKERFILE, re.M)).split()
    let_in = re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.M)
    assert sorted(copied) == sorted(let_in)
    assert all((ROOT / name).exists() for name in copied)
