# No path avoids every zone. The goal lies in a courtyard with hard walls on three sides, and soft
# zones close the fourth. The lawn weighs least. On the way there, people cross the street.
start: [0, 0]
goal: [10.5, 0]
deadline: 17
zones:
  - {segment: [[7, 4], [12, 4]], radius: 0.15, hard: true}
  - {segment: [[12, 4], [12, -4]], radius: 0.15, hard: true}
  - {segment: [[7, -4], [12, -4]], radius: 0.15, hard: true}
  - {center: [7, 3.2], radius: 1.2, weight: 5, name: terrace}
  - {center: [7, 1.3], radius: 1.2, weight: 1, name: lawn}
  - {center: [7, -0.8], radius: 1.2, weight: 5, name: wet paint}
  - {center: [7, -3], radius: 1.2, weight: 5, name: flowers}
  - {center: [2, 2.5], radius: 0.6, velocity: [0, -0.6], weight: 10}
  - {center: [2, 6], radius: 0.6, velocity: [0, -0.6], weight: 10}
  - {center: [3.3, -2], radius: 0.6, velocity: [0, 0.5], weight: 10}
  - {center: [3.3, -5.5], radius: 0.6, velocity: [0, 0.5], weight: 10}
  - {center: [4.6, 4], radius: 0.6, velocity: [0, -0.5], weight: 10}
  - {center: [4.6, 8], radius: 0.6, velocity: [0, -0.5], weight: 10}
