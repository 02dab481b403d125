"""The forms in which a rosbag2 comes, whole and broken."""

import os
import random
import re
import shutil
import sqlite3
import struct
import zlib
from contextlib import closing

import lz4.frame
import pytest
import yaml
from bag_makers import LAPTOP, ODOM, START, TICK, assert_same, noted, odometry, write

from feas_select_ros.bags import sqlite_pages
from feas_select_ros.bags.codec import codec
from feas_select_ros.bags.reader import Bag
from feas_select_ros.bags.replay import Replay
from feas_select_ros.bags.salvage import MCAP_MAGIC
from feas_select_ros.cli.main import main
from feas_select_ros.resources import release

FORMS = [
    *[("MCAP", mode) for mode in ("NONE", "STORAGE", "FILE", "MESSAGE")],
    *[("SQLITE3", mode) for mode in ("NONE", "FILE", "MESSAGE")],
]
STRANGER = ("/lidar", "acme_msgs/msg/Sweep", 10**9, b"\0\1\0\0 unknown")


def storage_file(bag):
    return next(file for file in bag.iterdir() if file.name != "metadata.yaml")


def edit_metadata(bag, change):
    about = yaml.safe_load((bag / "metadata.yaml").read_text())
    change(about["rosbag2_bagfile_information"])
    (bag / "metadata.yaml").write_text(yaml.safe_dump(about))


def long_drive(count=400):
    """Odometry among so much that does not compress that an MCAP file has several chunks."""
    for k in range(count):
        yield odometry(k)
        yield (*STRANGER[:2], START + LAPTOP + k * TICK, b"\0\1\0\0" + os.urandom(8000))


def numbers(bag):
    """Which messages of `odometry` can be read."""
    wanted = [topic for topic in bag.counts if topic.name == "/odom"]
    return [round(m.value.pose.pose.position.x / 0.05) for m in bag.messages(wanted)]


@pytest.mark.parametrize(("storage", "compression"), FORMS)
def test_every_storage_is_read_as_a_folder_a_file_and_without_metadata(
    paper_run, tmp_path, storage, compression
):
    bag = write(tmp_path / "bag", [STRANGER, *paper_run.messages], storage, compression)
    for path in (bag, bag / "metadata.yaml", storage_file(bag)):
        replay = Replay(path)
        assert_same(replay.ticks(), paper_run.ticks)
        assert (replay.notes, Bag(path).name) == ([], "bag")
    (bag / "metadata.yaml").unlink()
    replay = Replay(bag)
    assert_same(replay.ticks(), paper_run.ticks)
    assert noted(replay.notes, "metadata.yaml is missing")


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3"])
def test_an_odd_folder_name_and_a_file_without_its_suffix_are_read(tmp_path, storage):
    bag = write(tmp_path / "bag", map(odometry, range(5)), storage)
    bag = bag.rename(tmp_path / "run #2, 50%25 done? é")
    for path in (bag, shutil.copyfile(storage_file(bag), tmp_path / "download")):
        opened = Bag(path)
        assert (numbers(opened), opened.notes) == ([0, 1, 2, 3, 4], [])


@pytest.mark.parametrize("version", [5, 6, 7, 8, 9, 10])
def test_metadata_and_database_of_each_version_are_read(tmp_path, version):
    bag = write(tmp_path / "bag", map(odometry, range(5)), "SQLITE3", version=8 + (version > 8))

    def age(about):
        about["version"] = version
        for key, since in (("custom_data", 6), ("ros_distro", 8)):
            if version < since:
                del about[key]

    edit_metadata(bag, age)
    if version < 7:  # as Humble writes it
        with closing(sqlite3.connect(bag / "bag.db3")) as database:
            database.executescript(
                "DROP TABLE message_definitions; UPDATE schema SET schema_version = 3;"
                "ALTER TABLE topics DROP COLUMN type_description_hash"
            )
    opened = Bag(bag)
    assert (numbers(opened), opened.notes) == ([0, 1, 2, 3, 4], [])


def test_a_bag_says_which_release_wrote_it(paper_run, tmp_path):
    assert Bag(paper_run.bag).release == release()
    assert Bag(write(tmp_path / "theirs", [odometry(0)])).release is None


def test_a_bag_of_a_later_format_of_ours_is_refused(paper_run, tmp_path):
    bag = shutil.copytree(paper_run.bag, tmp_path / "bag")
    edit_metadata(bag, lambda about: about["custom_data"].update(feas_select_format="2"))
    with pytest.raises(ValueError, match="format 2"):
        Bag(bag)


@pytest.mark.parametrize(("storage", "compression"), [("MCAP", "NONE"), ("SQLITE3", "FILE")])
def test_a_split_bag_is_read_in_order_and_a_missing_part_is_named(tmp_path, storage, compression):
    bag, names = tmp_path / "bag", []
    bag.mkdir()
    for k in range(12):
        part = write(tmp_path / f"bag_{k}", [odometry(k)], storage, compression)
        names.append(storage_file(part).name)
        shutil.copytree(part, bag, dirs_exist_ok=True)
    edit_metadata(bag, lambda about: about.update(relative_file_paths=names))
    assert numbers(Bag(bag)) == list(range(12))
    (bag / names[3]).unlink()
    (bag / names[11]).write_bytes(b"")
    rest, opened = [0, 1, 2, *range(4, 11)], Bag(bag)
    assert numbers(opened) == rest
    assert noted(opened.notes, names[3], "missing") and noted(opened.notes, names[11], "empty")
    (bag / "metadata.yaml").write_text("{ not yaml")
    assert numbers(Bag(bag)) == rest


@pytest.mark.parametrize(("storage", "compression"), FORMS)
def test_a_truncated_bag_gives_what_it_has_and_says_where_it_ends(tmp_path, storage, compression):
    bag = write(tmp_path / "bag", long_drive(), storage, compression)
    file = storage_file(bag)
    size = file.stat().st_size
    for share in (0.6, 0.2):
        os.truncate(file, int(share * size))
        opened = Bag(bag)
        read = numbers(opened)
        assert read == list(range(len(read)))
        assert 400 * (share - 0.1) < len(read) < 400 * (share + 0.1)
        ending = re.search(rf"{file.name} is cut short: it ends ([\d.]+) s", opened.notes[0])
        assert float(ending[1]) == pytest.approx(read[-1] / 10)


@pytest.mark.parametrize(("storage", "compression"), FORMS[:2] + FORMS[4:5])
def test_a_bag_cut_anywhere_is_read_or_refused_and_nothing_worse(tmp_path, storage, compression):
    file = storage_file(write(tmp_path / "bag", map(odometry, range(50)), storage, compression))
    whole, counts = file.read_bytes(), []
    for size in [*range(0, len(whole), len(whole) // 40), len(whole) - 1]:
        file.write_bytes(whole[:size])
        try:
            read = numbers(Bag(file))
        except ValueError as error:
            assert file.name in str(error)
            read = []
        assert read == list(range(len(read)))
        counts.append(len(read))
    assert counts[0] == 0 and counts[-1] >= 45


def test_a_damaged_chunk_is_skipped_and_no_message_comes_twice(tmp_path):
    file = storage_file(write(tmp_path / "bag", long_drive(), "MCAP", "STORAGE"))
    data = bytearray(file.read_bytes())
    second = data.index(b"zstd", data.index(b"zstd") + 1)
    data[second + 12 : second + 40] = bytes(28)
    file.write_bytes(data)
    opened = Bag(file)
    read = numbers(opened)
    assert read == sorted(set(read)) and (read[0], read[-1]) == (0, 399) and 250 < len(read) < 300
    assert noted(opened.notes, "is damaged from")


def test_rows_read_from_the_pages_are_those_that_sqlite_reads(tmp_path):
    rng = random.Random(0)
    sizes = [0, 1, *range(4040, 4070), *(rng.randrange(20_000) for _ in range(100))]
    with closing(sqlite3.connect(tmp_path / "rows.db3")) as database:
        database.execute("CREATE TABLE t (id INTEGER PRIMARY KEY, number INTEGER, data BLOB)")
        for k, size in enumerate(sizes):
            row = (k**8 + 1, rng.randrange(-(2 ** (k % 64)), 2 ** (k % 64)), rng.randbytes(size))
            database.execute("INSERT INTO t VALUES (?, ?, ?)", row)
        database.commit()
        expected = [(key, [None, *rest]) for key, *rest in database.execute("SELECT * FROM t")]
    assert list(sqlite_pages.rows(tmp_path / "rows.db3")) == expected


def test_a_damaged_page_of_a_database_costs_only_its_own_messages(tmp_path):
    file = storage_file(write(tmp_path / "bag", map(odometry, range(100)), "SQLITE3"))
    data = bytearray(file.read_bytes())
    start = data.index(codec().encode(ODOM, odometry(50)[3])) // 4096 * 4096
    data[start : start + 4096] = bytes(4096)
    file.write_bytes(data)
    opened = Bag(file)
    read = numbers(opened)
    assert read == sorted(set(read)) and 50 not in read and len(read) >= 94
    assert noted(opened.notes, "is damaged from 4.")


def test_messages_that_a_killed_recorder_left_in_the_write_ahead_log_are_read(tmp_path):
    bag = write(tmp_path / "bag", [odometry(0)], "SQLITE3")
    _, kind, time, fields = odometry(1)
    with closing(sqlite3.connect(bag / "bag.db3", isolation_level=None)) as database:
        database.execute("PRAGMA journal_mode = WAL")
        row = (time, codec().encode(kind, fields))
        database.execute("INSERT INTO messages VALUES (2, 1, ?, ?)", row)
        killed = shutil.copytree(bag, tmp_path / "killed")
    files = {file: file.read_bytes() for file in killed.iterdir()}
    assert numbers(Bag(killed)) == [0, 1]
    assert {file: file.read_bytes() for file in killed.iterdir()} == files


@pytest.mark.parametrize("chunk", [None, "lz4"])
def test_mcap_with_no_index_is_read_even_where_its_times_are_out_of_order(tmp_path, chunk):
    def text(value):
        return struct.pack("<I", len(value)) + value.encode()

    def record(opcode, *parts):
        return struct.pack("<BQ", opcode, sum(map(len, parts))) + b"".join(parts)

    body = record(3, b"\1\0", text("nav_msgs/msg/Odometry"), text("ros2msg"), text(""))
    body += record(4, b"\1\0\1\0", text("/odom"), text("cdr"), text(""))
    order = [0, 1, 4, 2, 3, 5]
    for _, kind, time, fields in map(odometry, order):
        body += record(5, struct.pack("<HIQQ", 1, 0, time, time), codec().encode(kind, fields))
    if chunk:
        packed = lz4.frame.compress(body)
        head = struct.pack("<QQQI", START + LAPTOP, time, len(body), zlib.crc32(body))
        body = record(6, head, text(chunk), struct.pack("<Q", len(packed)), packed)
    ending = record(15, bytes(4)) + record(2, bytes(20)) + MCAP_MAGIC
    file = tmp_path / "bare.mcap"
    file.write_bytes(MCAP_MAGIC + record(1, text("ros2"), text("")) + body + ending)
    opened = Bag(file)
    assert (numbers(opened), opened.notes) == (order, [])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "there is no bag at"),
        (b"", "it is empty"),
        (b"t,x,y\n", "neither MCAP nor sqlite3"),
        (b"#ROSBAG V2.0\n", "ROS 1"),
        (MCAP_MAGIC + b"\xff" * 99, "holds no messages"),
        (b"SQLite format 3\0" + b"\xff" * 999, "holds no messages"),
    ],
)
def test_what_is_not_a_bag_is_refused_by_name(tmp_path, capsys, content, cause):
    if content is not None:
        (tmp_path / "thing.mcap").write_bytes(content)
    assert main(["replay", str(tmp_path / "thing.mcap"), "--out", str(tmp_path / "out")]) == 2
    said = capsys.readouterr().err
    assert cause in said and "thing.mcap" in said
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3"])
def test_an_empty_bag_and_a_folder_of_bags_are_refused(tmp_path, storage):
    with pytest.raises(ValueError, match="holds no messages$"):
        Bag(write(tmp_path / "monday", [], storage))
    with pytest.raises(ValueError, match="not a bag.*monday"):
        Bag(tmp_path)
