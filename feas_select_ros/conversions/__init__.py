"""Messages to values and back. Nothing here imports rclpy."""
