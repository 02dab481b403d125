# The first demo. A differential drive leaves a store room, crosses a hall where people walk, and
# delivers to the lab. The lab has two doors, with a keepout before one and a wet floor in the other.
# The robot has a map of the walls. Only its lidar tells it of the furniture and the people.
start: [0.9, 1.3, 0]
goal: [9.7, 3.8]
deadline: 14
maps: [{file: building/walls.yaml, hard: true}]
lidar: {x: 0.1, beams: 360, range_max: 8, noise: 0.01}
tracks: {file: building/people.csv, radius: 0.22, hard: true, max_gap: 60}
zones:
  - {name: keepout, weight: 5, polygon: [[5.6, 0.1], [7.9, 0.1], [7.9, 2.1], [5.6, 2.1]]}
  - {name: wet floor, polygon: [[7.4, 3.0], [8.6, 3.0], [8.6, 4.8], [7.4, 4.8]]}
  - {name: shelf, hard: true, polygon: [[0.2, 2.4], [1.8, 2.4], [1.8, 2.8], [0.2, 2.8]]}
  - {name: bench, hard: true, polygon: [[10.1, 0.5], [10.8, 0.5], [10.8, 2.8], [10.1, 2.8]]}
  - {name: plant, hard: true, center: [2.9, 3.4], radius: 0.25}
settings:
  model: diff_drive
  footprint: "[[0.28, 0.2], [-0.22, 0.2], [-0.22, -0.2], [0.28, -0.2]]"
  safety_margin: 0.08
  max_speed: 1.0
  max_turn_rate: 1.5
  max_acceleration: 1.0
  max_turn_acceleration: 3.0
  command_delay: 0.1
  patience: 0  # a floor does not dry in time, so it is no use waiting before it
