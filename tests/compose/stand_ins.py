"""Stand-ins for the official Python and PostgreSQL images, made from Debian's packages.

The Python one also holds the wheels that the Dockerfile installs, so that a build needs no network.
Each image's tag is a hash of what goes into it, and an image that exists is not made again.
"""

import hashlib
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
SUITE, PYTHON, POSTGRESQL = "bookworm", "3.11", "15"

PYTHON_IMAGE = """
FROM {base}
RUN ln -s /usr/bin/python3 /usr/local/bin/python
COPY wheels /wheels
ENV LANG=C.UTF-8 PIP_NO_INDEX=1 PIP_FIND_LINKS=/wheels
"""
POSTGRES_IMAGE = """
FROM {base}
COPY postgres-entrypoint.sh /usr/local/bin/
ENV LANG=C.UTF-8 PGDATA=/var/lib/postgresql/data PATH=/usr/lib/postgresql/{version}/bin:$PATH
ENTRYPOINT ["postgres-entrypoint.sh"]
STOPSIGNAL SIGINT
CMD ["postgres"]
"""


def build():
    """The variables that make docker-compose.yml use the stand-ins."""
    python, postgres = _debian_images()
    return {"PYTHON_IMAGE": _python(python), "POSTGRES_IMAGE": _postgres(postgres)}


def _debian_images():
    python, postgres = _tag("debian-python", SUITE), _tag("debian-postgres", SUITE, POSTGRESQL)
    if not (_exists(python) and _exists(postgres)):
        with tempfile.TemporaryDirectory() as folder:
            root = Path(folder, "root")
            _run("debootstrap", "--variant=minbase", "--include=python3-venv", SUITE, root)
            _import(root, python)
            settings = root / "etc/postgresql-common/createcluster.conf"
            settings.parent.mkdir()
            settings.write_text("create_main_cluster = false\n")
            inside = ("chroot", root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get")
            _run(*inside, "update")
            _run(*inside, "install", "-y", "--no-install-recommends", f"postgresql-{POSTGRESQL}")
            _import(root, postgres)
    return python, postgres


def _python(base):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    needed = [*project["project"]["dependencies"], *project["build-system"]["requires"]]
    dockerfile = PYTHON_IMAGE.format(base=base)
    tag = _tag("python", dockerfile, *needed, (ROOT / "constraints.txt").read_text())
    if not _exists(tag):
        with tempfile.TemporaryDirectory() as folder:
            _run(
                *(sys.executable, "-m", "pip", "download", "--only-binary=:all:"),
                *("--python-version", PYTHON, "-c", ROOT / "constraints.txt"),
                *("--dest", Path(folder, "wheels"), *needed),
            )
            _build(folder, dockerfile, tag)
    return tag


def _postgres(base):
    script = HERE / "postgres-entrypoint.sh"
    dockerfile = POSTGRES_IMAGE.format(base=base, version=POSTGRESQL)
    tag = _tag("postgres", dockerfile, script.read_text())
    if not _exists(tag):
        with tempfile.TemporaryDirectory() as folder:
            shutil.copy(script, folder)
            _build(folder, dockerfile, tag)
    return tag


def _tag(name, *contents):
    return f"feasilab-stand-in-{name}:{hashlib.sha256(repr(contents).encode()).hexdigest()[:12]}"


def _exists(tag):
    return subprocess.run(["docker", "image", "inspect", tag], capture_output=True).returncode == 0


def _build(folder, dockerfile, tag):
    Path(folder, "Dockerfile").write_text(dockerfile)
    _run("docker", "build", "--tag", tag, folder)


def _import(root, tag):
    archive = root.with_suffix(".tar")
    unneeded = ("var/cache/apt", "var/lib/apt/lists", "usr/share/doc", "usr/share/locale")
    _run("tar", "-C", root, *(f"--exclude=./{each}/*" for each in unneeded), "-cf", archive, ".")
    path = "ENV PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"
    _run("docker", "import", "--change", path, archive, tag)


def _run(*command):
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed:\n{done.stdout[-4000:]}")
