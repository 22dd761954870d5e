"""One run at each offered rate. The generator has a process to itself; this side adds up and logs."""

import contextlib
import gc
import multiprocessing
import signal
import time
from collections.abc import Callable, Iterator, Sequence
from multiprocessing.connection import Connection
from pathlib import Path

from hdrh.histogram import HdrHistogram
from hdrh.log import HistogramLogWriter
from msgspec import Struct

from crosspit.tools.lab.bench.generator import Generator, Interval, new_histogram
from crosspit.tools.lab.bench.wires import Target
from crosspit.tools.lab.launch import LabError

PERCENTILES = (50, 90, 99, 99.9, 100)

_WARM_UP = 1000  # requests a second, and at most so many


class Run(Struct):
    protocol: str
    offered: int  # requests a second
    achieved: int
    answered: int
    rejected: int
    reason: str  # of the first reject
    unsent: int  # given up a second after the run's end; each counts with the least it would have waited
    latency_ns: dict[str, int]  # by percentile
    lag_p99_ns: int  # how late requests left the generator


def sweep(
    target: Target, rates: Sequence[int], seconds: float, folder: Path, advance: Callable[[int], object]
) -> Iterator[Run]:
    """`advance` is told how many more requests are done. Raises LabError."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_generate, args=(target, rates, seconds, theirs), daemon=True)
    process.start()
    theirs.close()
    try:
        for rate in rates:
            yield _collect(target.protocol, rate, _intervals(ours, target), seconds, folder, advance)
        process.join()
    finally:
        process.terminate()
        process.join()
        ours.close()


def request_count(rate: int, seconds: float) -> int:
    return max(round(rate * seconds), 1)


def _generate(target: Target, rates: Sequence[int], seconds: float, pipe: Connection) -> None:
    """Sends each run's intervals and then None, or else the text of what went wrong."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.freeze()
    try:
        with contextlib.closing(Generator(target)) as generator:
            generator.log_on()
            _warm_up(generator, min(*rates, _WARM_UP), min(seconds, 1))
            for rate in rates:
                for interval in generator.run(rate, request_count(rate, seconds)):
                    pipe.send(interval)
                pipe.send(None)
    except (LabError, OSError, ValueError) as error:
        with contextlib.suppress(BrokenPipeError):
            pipe.send(getattr(error, "strerror", None) or str(error))


def _warm_up(generator: Generator, rate: int, seconds: float) -> None:
    intervals = list(generator.run(rate, request_count(rate, seconds)))
    if all(interval.rejected == interval.answered for interval in intervals):
        raise LabError(f"every order is rejected: {next(one.reason for one in intervals if one.reason)}")


def _intervals(pipe: Connection, target: Target) -> Iterator[Interval]:
    try:
        while (message := pipe.recv()) is not None:
            if isinstance(message, str):
                raise LabError(f"{target}: {message}")
            yield message
    except EOFError:
        raise LabError(f"{target}: the load generator died") from None


def _collect(
    protocol: str,
    rate: int,
    intervals: Iterator[Interval],
    seconds: float,
    folder: Path,
    advance: Callable[[int], object],
) -> Run:
    latency, lag = new_histogram(), new_histogram()
    run = Run(protocol, rate, 0, 0, 0, "", 0, {}, 0)
    elapsed = 0.0
    with contextlib.ExitStack() as files:
        log = None
        for interval in intervals:
            if log is None:  # only now, so that a refused logon spares an earlier run's log
                log = HistogramLogWriter(files.enter_context((folder / f"{protocol}-{rate}.hlog").open("w")))
                _write_heading(log, time.time() - interval.seconds)
            histogram = HdrHistogram.decode(interval.latency)
            histogram.set_start_time_stamp(0)  # the writer falls back on it for the first interval
            log.output_interval_histogram(histogram, elapsed, elapsed + interval.seconds)
            latency.add(histogram)
            lag.decode_and_add(interval.lag)
            elapsed += interval.seconds
            run.answered += interval.answered
            run.rejected += interval.rejected
            run.unsent += interval.unsent
            run.reason = run.reason or interval.reason
            advance(interval.answered + interval.unsent)
    with (folder / f"{protocol}-{rate}.hgrm").open("wb") as file:
        latency.output_percentile_distribution(file, 1000)
    run.achieved = round(run.answered / max(elapsed, seconds))
    run.latency_ns = {f"{wanted:g}": latency.get_value_at_percentile(wanted) for wanted in PERCENTILES}
    run.lag_p99_ns = lag.get_value_at_percentile(99)
    return run


def _write_heading(log: HistogramLogWriter, started_at: float) -> None:
    log.output_log_format_version()
    # The library's own `output_start_time` fails.
    log.output_comment(f"[StartTime: {started_at:.3f} (seconds since epoch), {time.ctime(started_at)}]")
    log.output_legend()
