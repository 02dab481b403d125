"""Recording and replay of rosbag2 files. Needs no ROS install."""
