# Commands that run in this folder, and end with status 0.
commands:
- sim scenario.yaml --out out --bag run --json
- sim one_zone.yaml --config parameters.yaml --set max_speed=0.6 --set deadline=0 --json
- sim one_zone.yaml --set model=program:Omni --method program:first_come --json
- replay bags/paper --out out --method ica exact --set gain=1 --json
- replay --set mode=filter bags/paper --scenario scenario.yaml --odom /odom --preset lookahead --json
- report bags/lookahead --method ica --out ica.html

# Commands that are only parsed: they take long, or need ROS.
accepted:
- sim a.yaml b.yaml --picture --animation --compare
- sim --set gain=1 a.yaml --set dt=0.1
- demo pocket --preset paper --method ica --config a.yaml --set max_speed=0.5 --out out --bag run --json
- bench --only library guide graph --quick --soak 600 --json
- study --full --sizes 10 20:100:20 --worlds 2 --seed 1 --preset paper lookahead --methods ica exact --depths 1 5
- study --scenario a.yaml b.yaml --crowd a.txt b.txt --config a.yaml --set gain=1 dt=0.2 --best-path
- study --out full --jobs 2 --redo --json
- study --scheduler tcp://127.0.0.1:8786
- replay run --config a.yaml
- report run --preset paper --config a.yaml --set gain=1 --scenario a.yaml --odom /odom

# What --json prints, and the columns with which a command's CSV begins.
summaries:
  sim: [scenario, preset, method, arrived, on_time, late, duration, ticks, zone_seconds, zones_entered,
    hard_zones_entered, hard_rows_broken, mean_disregarded, max_disregarded, switches, goal_gave_way_ticks,
    stopped_ticks, last_stop, files]
  replay: [bag, preset, method, open_loop, source, changed, arrived, on_time, late, duration, ticks, zone_seconds,
    zones_entered, hard_zones_entered, hard_rows_broken, mean_disregarded, max_disregarded, switches,
    goal_gave_way_ticks, stopped_ticks, last_stop, p_matches, u_matches, max_u_difference, p_compared_ticks,
    p_different_ticks, u_compared_ticks, u_different_ticks, adopted_ticks, gaps, notes, files, runs]
columns:
  sim: [t, x, y, heading, disregarded, inside, linear_x, linear_y, angular_z, margin, solve_time, state,
    late, goal_gave_way, disregarded_ids, reason]
  replay: [t, x, y, heading, disregarded, inside, linear_x, linear_y, angular_z, margin, solve_time, state,
    late, goal_gave_way, disregarded_ids, reason, stamp]

# paths/NAME.csv is what this release gave for `feas-select sim` with these arguments.
paths:
  holonomic: paper_100 --preset paper
  diff_drive: paper_100 --preset paper --set model=diff_drive
  ica: scenario.yaml --preset paper --method ica
  own_model: one_zone.yaml --preset paper --set model=program:Omni
  robot: one_zone.yaml --preset paper --config parameters.yaml --set max_speed=0.6

# Each setting, with its default.
settings:
  preset: lookahead
  mode: goal
  deadline: 30.0
  goal_tolerance: 0.1
  dt: 0.1
  model: holonomic
  max_speed: 1.0
  max_turn_rate: 2.0
  axle_offset: 0.2
  robot_radius: 0.0
  safety_margin: 0.0
  barrier: distance
  gain: 5.0
  escape: true
  deadline_row: funnel
  method: exact
  depth: 5
  budget: 0.02
  solver: daqp
  soften: false
  enable_stamped_cmd_vel: false
  guide: true
  plan_period: 0.5
  plan_timeout: 2.0
  zones_file: ''
  required_sources: []
  fixed_frames:
  - map
  - world
  - earth
  velocity_smoothing: 0.2
  max_zone_speed: 10.0
  markers_hard: false
  clicked_radius: 0.5
  odom_timeout: 0.5
  zone_timeout: 1.0
  transform_timeout: 2.0
  reference_timeout: 0.5
  command_timeout: 0.5
  max_clock_skew: 1.0
  stop_duration: 0.0

# The graph.
topics: {odom: nav_msgs/msg/Odometry, zones: feas_select_ros/msg/Zones, zone_markers: visualization_msgs/msg/MarkerArray,
  goal_pose: geometry_msgs/msg/PoseStamped, clicked_point: geometry_msgs/msg/PointStamped, plan: nav_msgs/msg/Path,
  markers: visualization_msgs/msg/MarkerArray, scene: feas_select_ros/msg/Scene, constraints: feas_select_ros/msg/Constraints,
  selection: feas_select_ros/msg/Selection, explanation: feas_select_ros/msg/Selection, status: feas_select_ros/msg/Status,
  settings: feas_select_ros/msg/Settings}
executables: [bag_player, constraint_aggregator, guide, markers, pipeline, qp_controller, recorder, selector,
  sim_robot, turtlesim_bridge]
launch:
  demo.launch.xml: [scenario, bag, domain_id, namespace, params_file, preset, method, use_sim_time, single_process,
    rviz, rviz_frame, record]
  gazebo.launch.xml: [scenario, world, gui, bag, domain_id, namespace, params_file, preset, method, use_sim_time,
    single_process, rviz, rviz_frame, record]
  replay.launch.xml: [bag, rate, loop, odom, scenario, rviz, record_to, namespace, params_file, preset,
    method, use_sim_time, single_process, rviz_frame, record]
  robot.launch.xml: [params_file, scenario, odom_topic, zones_topic, zone_markers_topic, goal_topic, cmd_vel_ref_topic,
    cmd_vel_topic, bag, namespace, preset, method, use_sim_time, single_process, rviz, rviz_frame, record]
  turtlesim.launch.xml: [namespace, scenario, bag, params_file, preset, method, use_sim_time, single_process,
    rviz, rviz_frame, record]
