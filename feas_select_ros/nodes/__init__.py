"""The ROS 2 nodes: parameters and messages in, one call to the control law, messages out."""
