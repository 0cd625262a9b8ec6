import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from http.client import HTTPResponse

import pytest

from rankmix.service.api import bodies, parsers
from rankmix.service.api.isolation import IsolatedError, run_isolated
from rankmix.worker.errors import InvalidRequestError, TooLargeError
from rankmix.worker.limits import MEGABYTE
from tests.api.harness import FIT_CSV, problem
from tests.support.servers import wait_until
from tests.support.shared import ROOT

LARGE_CSV = "value,rank\n" + "".join(f"{row / 7:.6f},{row % 3 + 1}\n" for row in range(20_000))

isolated = partial(run_isolated, seconds=100, memory_bytes=1024 * MEGABYTE)


def status_of_unfinished(api, headers, body=b"", path="/v1/fits"):
    """The status that answers a request whose body never ends."""
    with socket.create_connection(("127.0.0.1", api.port), timeout=60) as connection:
        connection.sendall(f"POST {path} HTTP/1.1\r\nHost: localhost\r\n{headers}\r\n\r\n".encode())
        connection.sendall(body)
        response = HTTPResponse(connection)
        response.begin()
        return response.status


def test_a_body_past_the_limit_is_refused_before_it_has_been_sent(start_api):
    api = start_api(max_body_bytes=1000)
    chunks = (b"190\r\n" + b"x" * 400 + b"\r\n") * 3
    for path in ("/v1/fits", "/v1/studies", "/v1/samples", "/v1/previews"):
        assert status_of_unfinished(api, "Content-Length: 1001", path=path) == 413
        assert status_of_unfinished(api, "Transfer-Encoding: chunked", chunks, path) == 413
    predict = f"/v1/jobs/{api.submit()}/predict"
    assert status_of_unfinished(api, "Content-Length: 1000000", path=predict) == 413
    assert api.http.post("/v1/fits", content=FIT_CSV.ljust(1000, "\n")).status_code == 202


def test_a_client_that_sends_it_all_before_reading_still_gets_the_413(start_api):
    response = start_api(max_body_bytes=1000).http.post("/v1/fits", content=b"x" * 8 * MEGABYTE)
    assert "RANKMIX_MAX_BODY_BYTES" in problem(response, 413, "too_large")["detail"]


def test_a_caller_without_a_key_is_refused_before_its_body_is_read(api):
    api.key("north")
    assert status_of_unfinished(api, "Content-Length: 1000") == 401


def test_a_stalled_upload_gives_up_its_place(api, monkeypatch):
    monkeypatch.setattr(bodies, "STALL_SECONDS", 0.3)
    start = b"x" * (bodies.SMALL_BODY_BYTES + 1)
    assert status_of_unfinished(api, "Content-Length: 1000000", start) == 408
    assert api.app.state.bodies.large_bodies._value == bodies.LARGE_BODIES_AT_ONCE


def test_large_and_binary_files_are_read_in_another_process(api, monkeypatch):
    calls = []

    def counted(*arguments, **options):
        calls.append(1)
        return run_isolated(*arguments, **options)

    monkeypatch.setattr(bodies, "run_isolated", counted)
    workbook = (ROOT / "examples/bone.xlsx").read_bytes()
    assert api.http.post("/v1/fits", content=FIT_CSV).status_code == 202
    assert not calls
    assert api.http.post("/v1/fits", content=LARGE_CSV).status_code == 202
    assert api.http.post("/v1/fits", files={"data": workbook}).status_code == 202
    assert "20,001" in problem(api.http.post("/v1/fits", content=LARGE_CSV + "x,1\n"), 422)[
        "detail"
    ].replace("20001", "20,001")
    problem(api.http.post("/v1/fits", content=workbook[:2000]), 422)
    assert len(calls) == 4


def test_other_requests_are_answered_while_every_reader_is_busy(api, monkeypatch):
    def stuck(*_, **__):
        wait_until(lambda: finished, "the other requests")
        raise InvalidRequestError("body", "Unreadable.")

    finished = False
    monkeypatch.setattr(bodies, "run_isolated", stuck)
    with ThreadPoolExecutor(4) as pool:
        uploads = [pool.submit(api.http.post, "/v1/fits", content=LARGE_CSV) for _ in range(4)]
        readers = api.app.state.bodies.readers
        wait_until(lambda: readers.statistics().tasks_waiting == 2, "the readers to be busy")
        api.submit()
        finished = True
        assert {upload.result().status_code for upload in uploads} == {422}


@pytest.mark.parametrize(
    "crash", [partial(signal.raise_signal, signal.SIGKILL), partial(bytearray, 2**60)]
)
def test_a_readers_crash_is_blamed_on_the_file(crash):
    with pytest.raises(InvalidRequestError, match="damaged"):
        isolated(crash)
    assert isolated(os.getpid) != os.getpid()


def test_a_reader_is_stopped_at_its_limits():
    with pytest.raises(TooLargeError, match="seconds"):
        isolated(partial(time.sleep, 200), seconds=0.1)
    with pytest.raises(TooLargeError, match="memory"):
        isolated(partial(time.sleep, 200), memory_bytes=MEGABYTE)


def test_a_readers_bug_comes_back_without_its_message():
    with pytest.raises(IsolatedError, match="ValueError") as caught:
        isolated(partial(float, "secret"))
    assert "secret" not in str(caught.value)


def test_a_readers_process_loads_none_of_the_servers_libraries():
    loaded = isolated(partial(eval, "list(__import__('sys').modules)"))
    assert parsers.__name__ in loaded
    assert not {"fastapi", "celery", "sqlalchemy", "numba"} & set(loaded)


def test_a_readers_process_imports_nothing_from_the_working_folder(tmp_path):
    folder, script = tmp_path / "analysis", tmp_path / "server.py"
    folder.mkdir()
    (folder / "random.py").write_text("raise SystemExit('shadowed')")
    script.write_text(
        "from rankmix.service.api.isolation import run_isolated\n"
        "if __name__ == '__main__':\n"
        "    print(run_isolated(int, seconds=100, memory_bytes=2**30))\n"
    )
    done = subprocess.run([sys.executable, script], cwd=folder, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("0\n", "")
