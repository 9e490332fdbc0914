"""Put `opac serve` under load, on the loopback address and for a fixed time."""

import asyncio
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

import psutil

from benchmarks.pages import Queries
from benchmarks.processes import MB

HOST = "127.0.0.1"
CLIENTS = 50


class Load(NamedTuple):
    alone: float  # pages a second
    together: float
    errors: int
    memory: tuple[float, float]  # MB, after a third of the run and at its end


def measure_load(settings: Path, queries: Queries, duration: float) -> Load:
    command = [sys.executable, "-u", "-m", "opac", "serve", str(settings), "--host", HOST, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            port = next(int(found[1]) for line in server.stdout or () if (found := re.search(r":(\d+)/ ", line)))
            texts = cycle(text for _, text in queries)
            runs, memory = [], []
            # One client is measured before and after the crowd, since a shared machine's speed drifts.
            for clients, share in ((1, 1 / 3), (CLIENTS, 1 / 3), (CLIENTS, 2 / 3), (1, 1 / 3)):
                runs.append(asyncio.run(_crowd(port, texts, clients, duration * share)))
                memory.append(_private_memory(server.pid))
        finally:
            server.terminate()
    pages, errors = zip(*runs, strict=True)
    alone, together = (pages[0] + pages[3]) / (duration * 2 / 3), (pages[1] + pages[2]) / duration
    return Load(alone, together, sum(errors), (memory[1], memory[2]))


def _private_memory(pid: int) -> float:
    """Return the memory without the index, whose pages belong to the system's file cache and are shared."""
    return sum(int(region.anonymous) for region in psutil.Process(pid).memory_maps()) / MB


async def _crowd(port: int, texts: Iterator[str], clients: int, duration: float) -> tuple[int, int]:
    """Return the numbers of pages served and of errors."""
    end = time.monotonic() + duration
    visits = asyncio.gather(*(_client(port, texts, end) for _ in range(clients)))
    answers = [is_ok for client in await asyncio.wait_for(visits, duration + 30) for is_ok in client]
    return sum(answers), answers.count(False)


async def _client(port: int, texts: Iterator[str], end: float) -> list[bool]:
    reader, writer = await asyncio.open_connection(HOST, port)
    answers = []
    while time.monotonic() < end:
        writer.write(f"GET /search?q1={quote(next(texts))} HTTP/1.1\r\nHost: {HOST}\r\n".encode() + _HEADERS)
        head = await reader.readuntil(b"\r\n\r\n")
        await reader.readexactly(int(re.findall(rb"Content-Length: (\d+)", head)[0]))
        answers.append(head.startswith(b"HTTP/1.1 200"))
    writer.close()
    return answers


_HEADERS = b"Accept-Encoding: gzip\r\n\r\n"
