# A simulated robot in two rooms, for following docs/tutorial-robot.md without hardware.
start: [0, 0, 0]
dt: 0.05
base:  # how it really moves, which the tutorial finds out
  max_acceleration: 0.8
  max_turn_acceleration: 2.5
  command_delay: 0.12
  velocity_noise: 0.005
lidar: {x: 0.1, rate: 10, range_min: 0.15, range_max: 8, noise: 0.01}
settings: {model: diff_drive}
zones:
  - {segment: [[-1.5, -1.5], [5, -1.5]], radius: 0.05, hard: true}
  - {segment: [[5, -1.5], [5, 2.5]], radius: 0.05, hard: true}
  - {segment: [[5, 2.5], [-1.5, 2.5]], radius: 0.05, hard: true}
  - {segment: [[-1.5, 2.5], [-1.5, -1.5]], radius: 0.05, hard: true}
  # The wall between the rooms. Its door is 0.9 m wide, from y = 0.5 to y = 1.4.
  - {segment: [[2.5, -1.5], [2.5, 0.45]], radius: 0.05, hard: true}
  - {segment: [[2.5, 1.45], [2.5, 2.5]], radius: 0.05, hard: true}
