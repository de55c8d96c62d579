"""What an operator sees: logs as JSON lines, and Prometheus metrics."""

import json
import logging
import sys
import threading
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

import prometheus_client
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from tde_core.errors import InvalidInput
from tde_server.library import Library

log = logging.getLogger("tde_server.calls")

_SECONDS = (0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60)


def set_up_logs(level: str, is_json: bool) -> None:
    """Warnings and uncaught exceptions go through the log too: Python would write them as plain text."""
    logging.captureWarnings(True)
    sys.excepthook = _log_uncaught
    threading.excepthook = sys.unraisablehook = _log_hooked
    for handler in logging.getLogger().handlers:
        handler.setLevel(level.upper())
        if is_json:
            handler.setFormatter(_JsonFormatter())
    if level == "debug":
        logging.getLogger("tde_server").setLevel(logging.DEBUG)


def _log_hooked(fault: Any) -> None:
    _log_uncaught(fault.exc_type, fault.exc_value, fault.exc_traceback)


def _log_uncaught(*exception: Any) -> None:
    logging.getLogger("tde_server").error("Unexpected fault", exc_info=exception)


class _JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        return json.dumps(
            entry | ({"exception": self.formatException(record.exc_info)} if record.exc_info else {})
        )


class Monitor(Collector):
    def __init__(self, library: Library) -> None:
        self._library, self._registry = library, prometheus_client.CollectorRegistry()
        self._calls = prometheus_client.Histogram(
            "tde_call_seconds", "gRPC calls.", ["method", "code"], registry=self._registry, buckets=_SECONDS
        )
        self._is_served = False

    def serve(self, host: str, port: int) -> str:
        """Returns the address of the metrics."""
        prometheus_client.ProcessCollector(registry=self._registry)
        self._registry.register(self)
        try:
            server, _ = prometheus_client.start_http_server(port, host.strip("[]"), self._registry)
        except OSError as error:
            raise InvalidInput(f"cannot serve metrics on {host}:{port}: {error.strerror}") from error
        self._is_served = True
        return (
            f"http://{f'[{host}]' if ':' in host and '[' not in host else host}:{server.server_port}/metrics"
        )

    def record(self, method: str, code: str, seconds: float) -> None:
        if self._is_served:
            self._calls.labels(method, code).observe(seconds)
        level = logging.DEBUG if code == "OK" else logging.INFO
        if log.isEnabledFor(level):
            fields = {"method": method, "code": code, "seconds": round(seconds, 6)}
            log.log(level, "%s: %s after %.3f s", method, code, seconds, extra={"fields": fields})

    def collect(self) -> Iterator[Metric]:
        cache, version = self._library.cache, self._library.version("")
        yield CounterMetricFamily("tde_evaluations", "Models evaluated.", cache.evaluations)
        yield GaugeMetricFamily("tde_evaluations_waiting", "Calls in or before an evaluation.", cache.waiting)
        yield GaugeMetricFamily(
            "tde_model_cache_bytes", "Estimated memory of the models held.", cache.bytes_held
        )
        current = GaugeMetricFamily("tde_archive_info", "The current version.", labels=["version", "digest"])
        current.add_metric([version.name, version.digest], 1)
        yield current
