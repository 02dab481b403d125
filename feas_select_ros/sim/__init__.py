"""Scenarios, the closed loop without ROS, the study, benchmarks and plots."""
