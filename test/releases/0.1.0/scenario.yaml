version: 1
start: [0, 0, 0.2]
goal: [3, 0]
deadline: 5
dt: 0.1
frame: odom
zones:
  - {center: [1.5, 0.1], radius: 0.7, name: pillar, id: 40}
  - {center: [1.6, 1.2], radius: 0.8, weight: 2}
  - {center: [1.4, -1.1], radius: 0.8}
  - {center: [3.5, 0.3], radius: 1.0, velocity: [-2, 0]}
  - {center: [1, 4], radius: 1.0, velocity: [0, -2]}
  - {center: [0.8, -4.5], radius: 1.0, velocity: [0, 2]}
  - {segment: [[-2, -3], [-2, 3]], radius: 0.1, hard: true}
  - {polygon: [[5, 2], [6, 2], [6, 3]], priority: 1}
  - {center: [0.4, -3.1], radius: 1.0, velocity: [1, 2]}
  - {center: [2.8, -3.8], radius: 1.0, velocity: [0, 1]}
  - {center: [2.3, -5.0], radius: 1.0, velocity: [0, 2]}
  - {center: [1.4, -2.7], radius: 1.0, velocity: [-1, 2]}
  - {center: [3.4, -2.5], radius: 1.0, velocity: [1, -2]}
  - {center: [0.8, -4.5], radius: 1.0, velocity: [0, 2]}
tracks: {file: crowd.csv, radius: 0.3, start: 0.5, weight: 3}
settings: {robot_radius: 0.05}
