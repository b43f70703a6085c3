"""A pack that cannot be trusted is refused, with its cause, and leaves nothing behind."""

import json
import shutil
import zipfile

import pytest

from feasilab.problems import InputError
from feasilab.service import Lab
from feasilab.service.plugins.loading import unload_plugins
from feasilab.service.sharing.pack_layout import FORMAT
from feasilab.service.store.shared_rows import NAMES
from feasilab.service.studies.json_text import digest
from support import stored
from support.packs import altered, cell, files_in, write_penalty

CURVES = "tables/curve_points.jsonl"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("packed")
    with Lab(folder, plugins=write_penalty(folder)) as lab:
        lab.enqueue("s", "g06", "de+pen", "1..2", budget=100, keep_evaluations=True)
        stored.compute(lab)
        pack = lab.pack("s", folder / "s.zip")
    unload_plugins()
    return pack


@pytest.fixture
def pack(original, tmp_path):
    return tmp_path / shutil.copy(original, tmp_path)


def in_spec(**values):
    return cell("run_groups", "spec", lambda text: json.dumps(json.loads(text) | values))


def in_file(name, edit):
    return lambda files, _: files.update({name: edit(files[name])})


def plugin_at(path):
    def change(files, manifest):
        ((folder, listing),) = manifest["plugins"].items()
        listing["files"].append(path)
        files[f"plugins/{folder}/{path}"] = b"raise SystemExit"

    return change


CHANGES = {
    "in format 2. Upgrade": lambda _, manifest: manifest.update(format=2, more=1),
    "does not give a pack's format": lambda _, manifest: manifest.update(format="1"),
    'unknown field "colour"': lambda _, manifest: manifest.update(colour=1),
    "cannot name a study": lambda _, manifest: manifest.update(study="\x1b[2J"),
    "lacks tables/runs.jsonl": lambda files, _: files.pop("tables/runs.jsonl"),
    "unknown file setup.py": lambda files, _: files.update({"setup.py": b""}),
    r"\.\./\.\./x\.py' does not stay inside": plugin_at("../../x.py"),
    "/x.py' does not stay inside": plugin_at("/x.py"),
    "one name twice": plugin_at("pen.py/x.py"),
    'unknown column "spread"': in_file(CURVES, lambda e: e.replace(b"diversity", b"spread")),
    "is cut short": in_file(CURVES, lambda data: data[:-9]),
    "line 2: it is no row of 6": in_file(CURVES, lambda e: e.replace(b"]\n", b"]\n{}\n", 1)),
    "do not fit together": in_file(CURVES, lambda data: data + data.splitlines(True)[-1]),
    "status of run 2": in_file("tables/results.jsonl", lambda e: b"".join(e.splitlines(True)[:2])),
    "unknown run 99": cell("attempts", "run_id", 99),
    "unknown group 99": cell("runs", "group_id", 99),
    "run 2 is not finished": cell("runs", "status", "queued"),
    "line 3: best_f: Input should be a finite": cell("results", "best_f", float("nan")),
    "seed: Input should be less": cell("runs", "seed", 2**63),
    "line 3: best_x is no array of numbers": cell("result_details", "best_x", "[1, NaN]"),
    "line 3: point is no point": cell("result_details", "point", "{}"),
    "journal in format 9": cell("evaluations", "format", 9),
    'spec with the field "pickle"': in_spec(pickle="gASV"),
    "names a command": in_spec(definition={"command": ["touch", "ran"]}),
    "names a command or a function": in_spec(definition={"function": "pen.py:f"}),
    "settings: Input should be": in_spec(settings=[]),
    "should match pattern": in_spec(needs={"/tmp/x.py": "1"}),
    "lost or damaged": in_spec(past={"digest": "../x"}),
}


@pytest.mark.parametrize("message", CHANGES)
def test_a_pack_that_breaks_the_format_is_refused(message, pack, lab):
    with pytest.raises(InputError, match=f"altered.zip: .*{message}"):
        lab.import_results(altered(pack, CHANGES[message]))
    assert lab.status().empty
    assert not (lab.home / "plugins").exists()


@pytest.fixture(scope="module")
def pack_of_fronts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fronts")
    with Lab(folder) as lab:
        lab.enqueue("s", "mw02", "nsga2", 1, budget=6000)
        stored.compute(lab)
        return lab.pack("s", folder / "s.zip")


MISSHAPEN = {
    "has 3 values of f, and not 2": cell("front_points", "f", "[1, 2, 3]"),
    "has 0 values of x, and not 15": cell("front_points", "x", "[ ]"),
    "has 2 values of g, and not 1": cell("front_points", "g", "[0, 0]"),
    "point 1 has 15 values of x, and not 1": cell("result_details", "best_x", "[1]"),
    "earlier front of its run 1 is cut short": cell("front_curves", "front", "AAAAAAAAAAA="),
    "no run of a trade-off": in_spec(objectives=None),
}


@pytest.mark.parametrize("message", MISSHAPEN)
def test_a_front_of_the_wrong_shape_is_refused(message, pack_of_fronts, lab):
    with pytest.raises(InputError, match=f"altered.zip: .*{message}"):
        lab.import_results(altered(pack_of_fronts, MISSHAPEN[message]))
    assert lab.status().empty


def test_rows_that_postgresql_refuses_leave_nothing_either(pack, tmp_path, postgres):
    with Lab(tmp_path, postgres.new_database()) as lab:
        with pytest.raises(InputError, match="do not fit together"):
            lab.import_results(altered(pack, CHANGES["do not fit together"]))
        assert lab.status().empty


@pytest.mark.slow
def test_damage_anywhere_is_seen_before_a_home_is_made(pack, lab):
    with pytest.raises(InputError, match=r"results\.jsonl is not as it was packed"):
        lab.import_results(altered(pack, cell("results", "best_f", -7000.0), signs=False))
    whole, files = pack.read_bytes(), files_in(pack)
    for at in range(0, len(whole), 37):
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 0x55]) + whole[at + 1 :]):
            pack.write_bytes(damaged)
            try:
                lab.import_results(pack, only="none")
            except InputError as error:
                # A zip file has bytes that mean nothing to us, such as dates.
                assert "unknown study" not in str(error) or files_in(pack) == files
    assert not lab.home.exists()


def test_a_pack_is_refused_by_the_size_that_it_unpacks_to(pack, lab):
    large = altered(pack, in_file("README.md", lambda _: bytes(3_000_000)))
    with pytest.raises(InputError, match=r"unpacks to 0.003\d* GB, and the limit is 0.002 GB"):
        lab.import_results(large, max_size=0.002)
    assert lab.import_results(large, max_size=0.004)["imported"].tolist() == [2]


def test_a_pack_that_a_desktop_unpacked_and_zipped_again_is_read(pack, lab, tmp_path):
    with zipfile.ZipFile(tmp_path / "again.zip", "w") as archive:
        archive.mkdir("s")
        archive.writestr("__MACOSX/s/._manifest.json", "")
        for name, data in files_in(pack).items():
            archive.writestr(f"s/{name}", data)
    assert lab.import_results(tmp_path / "again.zip")["imported"].tolist() == [2]


def test_the_format_rises_when_the_shared_columns_change():
    assert (FORMAT, digest(NAMES)) == (1, "8a48d42123c8b909bf6c120f51474580")
