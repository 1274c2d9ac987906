"""Every test names a server on loopback, so that none can reach KNMI."""

import datetime
import io
import os
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from experiments.cli import main
from gridspiral.core.errors import InputError
from households.inputs import download, text
from households.inputs.weather import read_province_weather

NAME = "uurgeg_260_2011-2020.zip"


def zipped(content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("uurgeg.txt", content)
    return buffer.getvalue()


@pytest.fixture(scope="module")
def station_zip(knmi_text):
    return zipped(knmi_text())


class Handler(BaseHTTPRequestHandler):
    """Answers with the server's next mishap: a status, a wrong body or "cut". Then with the zip."""

    def do_GET(self):
        self.server.asked.append(self.path)
        mishap = self.server.mishaps.pop(0) if self.server.mishaps else None
        body = mishap if isinstance(mishap, bytes) else self.server.body
        self.send_response(mishap if isinstance(mishap, int) else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:1000] if mishap == "cut" else body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(station_zip, monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.body, server.asked, server.mishaps = station_zip, [], []
        server.url = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setattr(download, "RETRY_WAITS_S", (0, 0, 0))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


@pytest.fixture
def fetch(server, tmp_path):
    def fetch(years=(2013, 2013), folder=tmp_path, progress=None):
        return download.download_knmi(folder, years, [260], server.url, progress)

    return fetch


def test_the_command_fetches_a_folder_that_a_run_can_read(server, tmp_path, capsys):
    years = ["--first-year", "2013", "--last-year", "2013"]
    with pytest.raises(SystemExit) as stop:
        main(["weather", "--url", server.url, "--station", "260", "--out", str(tmp_path), *years])
    assert stop.value.code == 0
    assert "inputs.weather=" in capsys.readouterr().out
    assert read_province_weather(tmp_path, (2013, 2013), ["UT"])["UT"].years == (2013,)


def test_the_running_year_is_left_out_of_what_the_command_proposes(server, command, tmp_path):
    now = datetime.date.today().year
    asked = ["weather", "--url", server.url, "--out", tmp_path, "--last-year", now, "--first-year"]
    status, printed = command(*asked, now)
    assert (status, server.asked) == (2, [])
    assert f"{now} is not over" in printed
    status, printed = command(*asked, now - 1, "--station", 260)
    assert status == 0
    assert f"weather_years=[{now - 1}, {now - 1}]" in printed
    assert "gridspiral run" not in printed  # which needs a station in every province
    assert "gridspiral run" in command(*asked, now - 1)[1]


def test_it_asks_for_each_decade_and_reports_progress(server, fetch):
    reported = []
    fetch((2010, 2011), progress=lambda *counts: reported.append(counts))
    assert server.asked == ["/uurgeg_260_2001-2010.zip", f"/{NAME}"]
    assert reported == [(0, 2), (1, 2), (2, 2)]


def test_a_sound_file_is_fetched_once_and_a_damaged_one_again(server, fetch, tmp_path):
    fetch()
    os.utime(tmp_path / NAME, (0, 0))
    fetch()
    assert len(server.asked) == 1
    (tmp_path / NAME).write_bytes(server.body[:1000])
    fetch()
    assert (tmp_path / NAME).read_bytes() == server.body


def test_an_old_file_that_ends_before_the_last_year_is_fetched_again(server, fetch, tmp_path):
    fetch()
    os.utime(tmp_path / NAME, (0, 0))
    fetch((2013, 2014))
    assert len(server.asked) == 2


@pytest.mark.parametrize(
    "mishap",
    [503, 429, "cut", b"<html>Log in</html>", zipped("Closed")],
    ids=["down", "busy", "cut", "page", "other zip"],
)
def test_it_tries_four_times_and_keeps_no_partial_file(server, fetch, tmp_path, mishap):
    server.mishaps = [mishap] * 7
    with pytest.raises(InputError, match="in 4 attempts"):
        fetch()
    assert list(tmp_path.iterdir()) == []
    fetch()
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [server.body]


def test_an_absent_file_is_not_tried_again_and_earlier_ones_are_kept(server, fetch, tmp_path):
    server.mishaps = [None, 404]
    with pytest.raises(InputError, match=r"no file at .*2011-2020\.zip \(HTTP 404\)"):
        fetch((2010, 2011))
    assert len(server.asked) == 2
    assert [path.name for path in tmp_path.iterdir()] == ["uurgeg_260_2001-2010.zip"]


def test_a_download_above_the_size_limit_is_stopped(fetch, tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="too large"):
        fetch()
    assert list(tmp_path.iterdir()) == []


def test_wrong_years_and_folders_are_refused_before_any_request(server, fetch, save):
    with pytest.raises(InputError, match="Choose years from 1951"):
        fetch((1940, 1960))
    with pytest.raises(InputError, match="not a range of weather years"):
        fetch((2016, 2002))
    with pytest.raises(InputError, match="Cannot write to"):
        fetch(folder=save("a file, not a folder"))
    assert server.asked == []
