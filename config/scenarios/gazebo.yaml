# The world of config/gazebo/world.sdf: solid pillars, and mats that the robot would rather avoid.
start: [0, 0]
goal: [7, 0]
deadline: 45
zones:
  - {name: pillar_1, center: [2, 0.1], radius: 0.3, hard: true}
  - {name: pillar_2, center: [5, -1.2], radius: 0.3, hard: true}
  - {name: mat_1, center: [3, 2], radius: 0.8}
  - {name: mat_2, center: [3.2, -1.8], radius: 0.7}
  - {name: mat_3, center: [5, 0.6], radius: 0.6, weight: 2}
