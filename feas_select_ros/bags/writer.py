"""Writes a standard rosbag2: a folder with one MCAP file, with the message definitions in it."""

from __future__ import annotations

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Final

from rosbags import interfaces as ros
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer, WriterError

from feas_select_ros.bags.codec import codec
from feas_select_ros.conversions.wire import Fields
from feas_select_ros.resources import release

FORMAT = 1  # of the topics and what they mean; kept in the metadata's custom_data
FORMAT_KEY = "feas_select_format"
RELEASE_KEY = "feas_select_release"
_METADATA_VERSION: Final = 8  # version 9 writes QoS in a form that Humble cannot parse
_FOREVER = ros.QosTime(9223372036, 854775807)


def check_new(path: Path | str) -> None:
    """Raise a ValueError if a bag at `path` would replace something."""
    if os.path.lexists(path):
        raise ValueError(f"{path} exists already, and a bag is never overwritten: name a new path")


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Put Ctrl-C off until the block has ended, so that no record is left half written."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    held: list[Any] = []
    signal.signal(signal.SIGINT, lambda *arguments: held.append(arguments))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if held:
            handler(*held[0])


class BagWriter:
    """A new bag, open until `close`. A topic is added with its first message."""

    def __init__(self, path: Path | str, distribution: str = "jazzy") -> None:
        check_new(path)
        self._codec = codec(distribution)
        self._connections: dict[tuple[str, str], ros.Connection] = {}
        try:
            self._writer = Writer(
                Path(path), version=_METADATA_VERSION, storage_plugin=StoragePlugin.MCAP
            )
            self._writer.set_compression(CompressionMode.STORAGE, CompressionFormat.ZSTD)
            self._writer.set_custom_data(FORMAT_KEY, str(FORMAT))
            self._writer.set_custom_data(RELEASE_KEY, release())
            self._writer.open()
        except WriterError as error:
            raise ValueError(str(error)) from error

    def write(
        self, topic: str, kind: str, time: int, message: bytes | Fields, latched: bool = False
    ) -> None:
        """Add a message, as CDR or as fields. A `latched` topic is played as transient local."""
        data = message if isinstance(message, bytes) else self._codec.encode(kind, message)
        if (topic, kind) not in self._connections:
            self._connections[topic, kind] = self._writer.add_connection(
                topic,
                kind,
                typestore=self._codec.store,
                offered_qos_profiles=[_offered_qos(latched)],
            )
        self._writer.write(self._connections[topic, kind], time, data)

    def flush(self) -> None:
        """Hand what has been written to the system, so that it outlives a killed process."""
        storage: Any = self._writer.storage  # not public, so setup.cfg bounds rosbags
        if storage is not None and storage.chunk.msgs:
            storage.close_chunk()
            storage.bio.flush()

    def close(self) -> None:
        """Write the index and the metadata. A second call does nothing."""
        with uninterrupted():
            if self._writer.storage is not None:
                self._writer.close()


def _offered_qos(latched: bool) -> ros.Qos:
    """Reliable, since that reaches a subscriber of either kind."""
    return ros.Qos(
        ros.QosHistory.KEEP_LAST,
        10,
        ros.QosReliability.RELIABLE,
        ros.QosDurability.TRANSIENT_LOCAL if latched else ros.QosDurability.VOLATILE,
        _FOREVER,
        _FOREVER,
        ros.QosLiveliness.AUTOMATIC,
        _FOREVER,
        False,
    )
