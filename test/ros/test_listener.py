"""A message is heard once, by however many subscriptions it comes."""

import pytest


@pytest.mark.parametrize("has_info", [True, False], ids=["as here", "as on Humble"])
def test_latched_and_repeated_messages_come_once_each(ros, monkeypatch, has_info):
    from std_msgs.msg import String

    from feas_select_ros.ros import listener, qos
    from feas_select_ros.tools.observer import Observer

    monkeypatch.setattr(listener, "HAS_MESSAGE_INFO", has_info and listener.HAS_MESSAGE_INFO)
    with Observer("listening", f"/listener_{has_info}") as observer:
        heard = []
        words = listener.Listener(observer.node, String, "words", lambda m, _: heard.append(m.data))
        latched = observer.node.create_publisher(String, "words", qos.LATCHED_QUEUE)
        observer.wait(latched.get_subscription_count, 30, "a subscriber")
        latched.publish(String(data="early"))
        observer.wait(lambda: words.poll() or latched.get_subscription_count() == 2, 30, "another")
        for word in ("again", "again", "last"):
            latched.publish(String(data=word))
        observer.wait(lambda: "last" in heard, 30, "the last")
        for _ in range(20):
            observer.spin(0.01)
    assert heard == ["early", "again", "again", "last"]


def test_a_sender_has_the_graphs_id_wherever_rclpy_gives_one(ros):
    from rclpy import subscription
    from std_msgs.msg import String

    from feas_select_ros.ros.listener import Listener
    from feas_select_ros.tools.observer import Observer

    info = getattr(getattr(subscription, "MessageInfo", None), "__annotations__", {})
    with Observer("listening", "/listener_ids") as observer:
        senders = []
        words = Listener(observer.node, String, "words", lambda _, sender: senders.append(sender))
        publisher = observer.node.create_publisher(String, "words", 1)
        observer.wait(lambda: publisher.publish(String()) or senders, 30, "a message")
        words.refresh()
    assert {senders[0].gid} == (words.publishers if "publisher_gid" in info else {None})
