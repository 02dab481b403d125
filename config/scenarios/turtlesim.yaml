# turtlesim's canvas runs from 0 to 11.1 m each way; the last four zones are its edges.
start: [1.5, 1.5, 0.8]
goal: [9.5, 9.5]
deadline: 30
dt: 0.05
settings:
  model: diff_drive
  max_speed: 1.0
  max_turn_rate: 3.0
  axle_offset: 0.3
  robot_radius: 0.3
zones:
  - {name: pond, center: [4.2, 4.5], radius: 1.1}
  - {name: puddle, center: [8.8, 6.2], radius: 0.7}
  - {name: lawn, polygon: [[2, 7], [4.2, 7], [4.2, 9.4], [2, 9.4]]}
  - {name: wall, segment: [[6, 8.6], [7.2, 7.4]], radius: 0.2, hard: true}
  - {name: rock, center: [7.8, 2.6], radius: 0.9, hard: true}
  - {name: south, segment: [[0, 0], [11.1, 0]], radius: 0, hard: true}
  - {name: east, segment: [[11.1, 0], [11.1, 11.1]], radius: 0, hard: true}
  - {name: north, segment: [[11.1, 11.1], [0, 11.1]], radius: 0, hard: true}
  - {name: west, segment: [[0, 11.1], [0, 0]], radius: 0, hard: true}
