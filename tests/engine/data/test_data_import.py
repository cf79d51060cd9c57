import gzip
import http.server
import io
import tarfile
import threading

import pytest

from engine.data import DataError, collect, fetch
from engine.data.named import examples, named_instance
from engine.instances.optima import known_optimum
from engine.instances.reader import InstanceError, read_instance
from engine.spec.library import FolderLibrary
from tests.support.archives import zipped

TSP = b"NAME: other\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 0 30\n3 40 0\n"
SHIFT = b"1.5e+01 " * 100
FILES = {
    "a.tsp.gz": gzip.compress(TSP),
    "deep/b.ATSP": TSP,
    "deep/._b.ATSP": b"\x00\x05",
    "a.opt.tour.gz": gzip.compress(b"TOUR_SECTION\n1 2 3"),
    "xray.tsp": TSP.replace(b"EUC_2D", b"XRAY1"),
    "input_data/shift_data_4.txt": SHIFT,
    "input_data/m_4_d10.TXT": SHIFT,
}
FOUND = {
    ("tsplib", "a"),
    ("tsplib", "b"),
    ("cec2019", "shift_data_4.txt"),
    ("cec2019", "M_4_D10.txt"),
}


def tar(files, mode="w:gz"):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode=mode) as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            if isinstance(content, str):
                member.type, member.linkname = tarfile.SYMTYPE, content
                archive.addfile(member)
            else:
                member.size = len(content)
                archive.addfile(member, io.BytesIO(content))
    return packed.getvalue()


def saved(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content)
    return [folder / name for name in files]


def names(items):
    return {(item.kind, item.name) for item in items}


@pytest.mark.parametrize(
    "packed",
    [None, tar(FILES), tar(FILES, "w"), tar(FILES, "w:xz"), zipped({"in.zip": zipped(FILES)})],
    ids=["folder", "tar.gz", "tar", "tar.xz", "nested zip"],
)
def test_folders_and_archives_give_their_valid_files_and_report_the_rest(tmp_path, packed):
    paths = saved(tmp_path, {"download": packed} if packed else FILES)
    reasons = []
    items = collect(paths if packed else [tmp_path], skipped=lambda *why: reasons.append(why))
    assert names(items) == FOUND
    ((path, reason),) = reasons
    assert path.endswith("xray.tsp") and "XRAY1" in reason


def test_a_file_is_named_after_its_path(tmp_path):
    paths = saved(tmp_path, {"Köln stops (2).CSV": b"x,y\n1,2\n3,4"})
    assert list(collect(paths)) == [("tsplib", "Koln_stops_2", b"x,y\n1,2\n3,4")]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.tsp", TSP.replace(b"30", b"x"), "a.tsp: Line 5"),
        ("M_4_D10.txt", b"1 2 3", "100 numbers"),
        ("a.zip", zipped({"readme.txt": b"hello"}), "holds no valid"),
        ("a.zip", zipped(FILES)[:-30], "damaged"),
        ("a.tar", tar({"a.tsp": TSP * 99}, "w")[:1000], "damaged"),
    ],
    ids=range(5),
)
def test_a_path_that_gives_nothing_is_an_error(tmp_path, name, content, cause):
    with pytest.raises(DataError, match=cause):
        list(collect(saved(tmp_path, {name: content})))


def test_a_missing_path_is_an_error(tmp_path):
    with pytest.raises(DataError, match="No such file"):
        list(collect([tmp_path / "absent"]))


def test_paths_and_links_in_an_archive_lead_nowhere(tmp_path):
    (outside,) = saved(tmp_path, {"outside.tsp": TSP})
    packed = tar({"../up.tsp": TSP, f"{tmp_path}/absolute.tsp": TSP, "link.tsp": str(outside)})
    paths = saved(tmp_path, {"inside/a.tgz": packed})
    assert names(collect(paths)) == {("tsplib", "up"), ("tsplib", "absolute")}
    assert sorted(path.name for path in tmp_path.iterdir()) == ["inside", "outside.tsp"]


@pytest.mark.parametrize("pack", [tar, zipped])
def test_an_archive_that_unpacks_too_far_is_refused(tmp_path, monkeypatch, pack):
    monkeypatch.setattr("engine.data.archives.MOST_UNPACKED", 100_000)
    with pytest.raises(DataError, match="at most"):
        list(collect(saved(tmp_path, {"bomb": pack({"a.tsp": b" " * 200_000})})))


class Site(http.server.BaseHTTPRequestHandler):
    archive = tar(FILES)

    def do_GET(self):
        self.send_response({"/moved": 302, "/absent": 404}.get(self.path, 200))
        self.send_header("Location", "/ALL_tsp.tar.gz")
        body = b"<!DOCTYPE html><p>Log in" if self.path == "/portal" else self.archive
        claimed = {"/cut": len(body) + 50, "/huge": 2**40}.get(self.path, len(body))
        self.send_header("Content-Length", str(claimed))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def site(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with http.server.HTTPServer(("127.0.0.1", 0), Site) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_fetch_follows_a_redirection_and_reports_progress(site):
    reports = []
    assert names(fetch(f"{site}/moved", lambda *report: reports.append(report))) == FOUND
    assert reports[-1] == (len(Site.archive), len(Site.archive))


@pytest.mark.parametrize(
    ("path", "cause"),
    [("absent", "404"), ("cut", "closed after"), ("huge", "larger than"), ("portal", "HTML")],
)
def test_a_failed_fetch_says_why(site, path, cause):
    with pytest.raises(DataError, match=cause):
        list(fetch(f"{site}/{path}"))


def test_fetch_takes_only_web_addresses(tmp_path):
    (path,) = saved(tmp_path, {"a.tsp": TSP})
    with pytest.raises(DataError, match="http://"):
        fetch(path.as_uri())


def test_the_examples_need_no_import(tmp_path):
    library = FolderLibrary(tmp_path)
    instances = {name: read_instance(named_instance(name, library)[1]) for name in examples()}
    assert [instance.name for instance in instances.values()] == list(instances)
    assert known_optimum(instances["grid64"]) == 64 * 100
    assert not instances["oneway30"].symmetric


def test_a_name_is_found_in_any_case_or_gives_the_command_to_add_it(tmp_path):
    library = FolderLibrary(tmp_path)
    library.add("tsplib", "kroC100", TSP)
    assert named_instance("KROC100.tsp", library) == ("kroC100", TSP)
    with pytest.raises(InstanceError, match=r"apicalis data add.*nearest.*'kroC100'"):
        named_instance("kroA100", library)
