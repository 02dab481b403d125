"""Telling unnamed publishers apart by their ids or sequence numbers, without losing a zone."""

import random

import pytest

from feas_select_ros.ros.publishers import UnnamedPublishers

WAYS = ["id", "sequence"]


class Topic:
    """A message is a word that stands for its zones; "" has none."""

    def __init__(self, way):
        self.way, self.now = way, 10**10
        self.zones, self.stopped, self.stale = {}, set(), set()
        self.counts, self.present = {}, set()
        self.unnamed = UnnamedPublishers(self, 10**9)

    def deliver(self, name, message, now):
        self.zones[name] = message
        self.stopped.discard(name)
        self.stale.discard(name)

    def clear(self, name, now):
        self.deliver(name, "", now)

    hand_over = clear

    def stop(self, names, now):
        self.stopped.update(names)

    def has_zones(self, name):
        return bool(self.zones.get(name))

    def is_stale(self, name, now):
        return name in self.stale

    def wait(self, seconds):
        self.now += round(seconds * 1e9)
        self.unnamed.on_graph(frozenset(p.encode() for p in self.present), self.now)

    def join(self, *publishers):
        self.present.update(publishers)
        self.wait(0.001)

    def leave(self, *publishers):
        self.present.difference_update(publishers)
        self.wait(0.001)

    def send(self, publisher, message, sequence=None, after=0.02):
        self.present.add(publisher)
        self.wait(after)
        self.counts[publisher] = sequence = sequence or self.counts.get(publisher, 0) + 1
        if self.way == "id":
            self.unnamed.on_identified(message, self.now, publisher.encode())
        elif self.way == "sequence":
            self.unnamed.on_numbered(message, self.now, sequence, hash((publisher, sequence)))
        else:
            self.unnamed.on_anonymous(message, self.now, replaces=True)

    def once(self, publisher, message):
        self.send(publisher, message, after=2)
        self.leave(publisher)

    @property
    def seen(self):
        return sorted(filter(None, self.zones.values()))


@pytest.mark.parametrize("way", WAYS)
def test_a_publisher_with_a_higher_count_replaces_nobody(way):
    topic = Topic(way)
    topic.join("a", "b")
    for publisher, sequence in [("a", 10), ("a", 11), ("b", 500), ("b", 501)]:
        topic.send(publisher, f"{publisher}{sequence}", sequence)
    assert (topic.seen, topic.stopped) == (["a11", "b501"], set())


@pytest.mark.parametrize("silent", [(), ("s",), ("s", "t")])
@pytest.mark.parametrize("way", WAYS)
def test_each_single_message_replaces_the_last_whoever_else_is_there(way, silent):
    topic = Topic(way)
    topic.join(*silent)
    for number, message in enumerate(["first", "second", ""]):
        topic.once(f"cli{number}", message)
        assert (topic.seen, topic.stopped) == ([message] * bool(message), set())


@pytest.mark.parametrize("seed", range(60))
def test_steady_streams_keep_working_at_any_rates_and_counts(seed):
    rng, topic = random.Random(seed), Topic("sequence")
    names = "abc"[: rng.choice([2, 2, 3])]
    topic.join(*names, *["silent"] * rng.randrange(2))
    events = []
    for name in names:
        period, phase = rng.choice([0.05, 0.05, 0.1, 0.3]), rng.uniform(0, 0.05)
        topic.counts[name] = rng.choice([0, 0, 0, 20, 500])
        events += [
            (phase + k * period + rng.uniform(0, 0.01), name) for k in range(int(6 / period))
        ]
    last = 0.0
    for t, name in sorted(events):
        topic.send(name, name, after=t - last)
        last = t
        assert t < 1 or (topic.seen, topic.stopped) == (list(names), set())


def test_an_id_tells_a_map_from_a_stream_whose_count_meets_it():
    topic = Topic("id")
    topic.send("map", "wall")
    for _ in range(40):
        topic.send("tracker", "person", after=0.05)
    assert (topic.seen, topic.stopped) == (["person", "wall"], set())


@pytest.mark.parametrize("first_heard", [1, 2])
@pytest.mark.parametrize("pause", [0.05, 30])
def test_with_no_id_that_stops_the_robot_and_the_map_is_kept(first_heard, pause):
    topic = Topic("sequence")
    topic.send("map", "wall")
    topic.send("tracker", "person", first_heard, after=pause)
    for _ in range(40):
        assert "wall" in topic.seen
        topic.send("tracker", "person", after=0.05)
    assert "" in topic.stopped


def test_a_stream_that_starts_empty_can_take_nothing_from_a_map():
    topic = Topic("sequence")
    topic.send("map", "wall")
    for message in ["", "person", "person"]:
        topic.send("tracker", message, after=0.6)
    assert (topic.seen, topic.stopped) == (["person", "wall"], set())


def test_a_latched_history_that_comes_late_leaves_no_second_copy():
    topic = Topic("sequence")
    for sequence in (5, 6, 1, 2, 3, 4, 5, 6, 7, 8):
        topic.send("tracker", f"at {sequence}", sequence)
    assert (topic.seen, topic.stopped) == (["at 8"], set())


def test_a_slow_map_keeps_its_name_beside_a_publisher_that_was_always_silent():
    topic = Topic("sequence")
    topic.join("silent")
    for message in ("wall", "moved wall", "door"):
        topic.send("map", message, after=30)
    assert (topic.seen, topic.stopped) == (["door"], set())


def test_a_publisher_that_names_itself_ends_the_doubt_that_its_arrival_caused():
    topic = Topic("sequence")
    topic.send("tracker", "person")
    topic.join("map")
    topic.send("tracker", "moved person")
    topic.unnamed.on_named("map", topic.now)
    topic.wait(2)
    assert (topic.seen, topic.stopped) == (["moved person"], set())


def test_a_stream_may_lose_messages():
    topic = Topic("sequence")
    topic.join("silent")
    for sequence in (1, 2, 5, 6, 9):
        topic.send("tracker", f"at {sequence}", sequence)
    assert topic.seen == ["at 9"]


@pytest.mark.parametrize("way", WAYS)
def test_where_two_have_left_both_must_be_replaced(way):
    topic = Topic(way)
    topic.send("a", "old a")
    topic.send("b", "old b")
    topic.leave("a", "b")
    topic.send("c", "new", after=2)
    assert topic.stopped
    topic.send("d", "newer")
    assert (topic.seen, topic.stopped) == (["new", "newer"], set())


@pytest.mark.parametrize("way", WAYS)
def test_a_killed_tracker_is_replaced_once_it_has_left_the_graph(way):
    topic = Topic(way)
    for _ in range(5):
        topic.send("killed", "old")
    topic.stale.add("")
    topic.send("restarted", "new", after=6)
    assert topic.seen == ["new", "old"]
    topic.leave("killed")
    assert topic.seen == ["new"]


@pytest.mark.parametrize("way", WAYS)
def test_a_map_that_leaves_is_not_replaced_by_a_tracker_that_was_there(way):
    topic = Topic(way)
    topic.send("map", "wall")
    topic.send("tracker", "person", 50)
    topic.leave("map")
    topic.send("tracker", "person", after=0.1)
    assert topic.seen == ["person", "wall"]


def test_with_no_evidence_at_all_a_second_publisher_stops_the_robot_until_it_is_cleared():
    topic = Topic("nothing")
    topic.send("a", "wall")
    topic.send("a", "moved wall")
    topic.once("b", "person")
    topic.send("a", "wall")  # the message of b is still missing
    assert (topic.seen, topic.stopped) == (["moved wall"], {""})
    topic.clear("", topic.now)
    topic.send("a", "wall")
    assert (topic.seen, topic.stopped) == (["wall"], set())


def test_with_no_evidence_the_stop_ends_when_the_other_names_itself():
    topic = Topic("nothing")
    topic.send("a", "person")
    topic.join("map")
    topic.send("a", "person")
    assert topic.stopped
    topic.unnamed.on_named("map", topic.now)
    topic.send("a", "moved person")
    assert (topic.seen, topic.stopped) == (["moved person"], set())
