# The world of config/gazebo/world.sdf: mats that the robot would rather avoid.
# The world's pillars are not listed: the lidar finds them.
start: [0, 0]
goal: [7, 0]
deadline: 45
lidar: {x: 0.1, beams: 360, range_min: 0.08, range_max: 8, noise: 0.01, rate: 10}
zones:
  - {name: mat_1, center: [3, 2], radius: 0.8}
  - {name: mat_2, center: [3.2, -1.8], radius: 0.7}
  - {name: mat_3, center: [5, 0.6], radius: 0.6, weight: 2}
