# Ten points in Nav2's depot, through both of its slow zones and between its keepouts.
# Copy this file next to nav2_bringup's maps, and run: feas-select patrol depot_route.yaml --live
start: [9, 7, 0]
route:
  - [12, 9]
  - [12, 13.8]
  - [19.1, 14]
  - [19.1, 10]
  - [22, 7]
  - [28.5, 7.2]
  - [28.5, 1.4]
  - [16.8, 1.6]
  - [16.8, 7]
  - [10, 6]
deadline: 0
maps:
  - {file: depot.yaml, hard: true}
  - {file: depot_keepout.yaml}
speed_maps: [{file: depot_speed.yaml}]
settings:
  model: diff_drive
  footprint: "[[0.3, 0.2], [-0.3, 0.2], [-0.3, -0.2], [0.3, -0.2]]"
  safety_margin: 0.05
  max_speed: 1.0
  max_acceleration: 1.0
  max_turn_acceleration: 3.0
  command_delay: 0.1
