# A patrol up, down and across the pavement of the UCY recording zara02, by lidar alone.
# Copy this file next to the recording, and run: feas-select patrol crowd_patrol.yaml --hours 8
start: [-6, -8, 0]
route: [[2, -8], [-2, -4], [2, 2], [-6, 2], [-2, 0], [-2, -6], [-6, -8]]
deadline: 0
dt: 0.1
tracks: {file: ucy_zara02_obsmat.txt, radius: 0.2, hard: true}
lidar: {beams: 720, noise: 0.01}
settings:
  model: diff_drive
  robot_radius: 0.25
  safety_margin: 0.05
  max_speed: 1.0
  max_acceleration: 1.0
  max_turn_acceleration: 3.0
  command_delay: 0.1
  abort_timeout: 0  # it never gives up on a point, so every blockage counts in full
