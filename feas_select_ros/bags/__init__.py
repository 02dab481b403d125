"""Messages as data: recording, replay and reports. Needs no ROS install."""
