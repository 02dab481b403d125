# Nav2 for `feas-select bench --beside-nav2`, on BARN's robot: 0.42 by 0.33 m, 2 m/s, 2 rad/s, 2 m/s²
# and 4 rad/s². Odometry is exact, so `odom` is the global frame, and nothing localises.
# What is not set here has the default of Nav2's code. docs/speed.md says how it was tuned.

lifecycle_manager:
  ros__parameters:
    autostart: true
    bond_timeout: 0.0  # no bonds: they cost CPU, and break on a busy host

bt_navigator:
  ros__parameters:
    global_frame: odom
    bt_loop_duration: 50  # [ms] ticking the tree more often only costs CPU
    default_server_timeout: 200  # [ms] a slow answer should not abort the goal
    navigators: [navigate_to_pose]
    navigate_to_pose: {plugin: "nav2_bt_navigator::NavigateToPoseNavigator"}
    error_code_names: [compute_path_error_code, follow_path_error_code]

planner_server:
  ros__parameters:
    expected_planner_frequency: 8.0
    planner_plugins: [GridBased]
    GridBased: {plugin: "nav2_navfn_planner::NavfnPlanner", tolerance: 0.5, allow_unknown: true}

controller_server:
  ros__parameters:
    controller_frequency: 20.0
    failure_tolerance: 1.0
    min_x_velocity_threshold: 0.001
    min_theta_velocity_threshold: 0.001
    progress_checker:
      plugin: "nav2_controller::SimpleProgressChecker"
      required_movement_radius: 0.3
      movement_time_allowance: 4.0
    controller_plugins: [FollowPath]
    FollowPath:
      plugin: "nav2_mppi_controller::MPPIController"
      motion_model: DiffDrive
      vx_max: 2.0
      vx_min: -2.0
      wz_max: 2.0
      ax_max: 3.0  # MPPI averages samples that are clipped to this, and so speeds up by less
      ax_min: -2.0
      az_max: 4.0
      open_loop: true  # from the measured speed, which lags by the base's delay, it barely speeds up
      gamma: 0.003  # the default holds it well below 2 m/s
      # At 2 m/s the horizon reaches 4 m, and the path and the local costmap must reach as far.
      batch_size: 1000
      time_steps: 40
      model_dt: 0.05
      prune_distance: 4.5
      vx_std: 0.4
      wz_std: 0.6
      regenerate_noises: false  # it would cost CPU, as would visualising
      critics: [ConstraintCritic, CostCritic, GoalCritic, PathAlignCritic, PathFollowCritic,
                PathAngleCritic, PreferForwardCritic]
      CostCritic: {consider_footprint: true, cost_weight: 2.5}
      GoalCritic: {threshold_to_consider: 3.0}
      PathFollowCritic: {cost_weight: 10.0, offset_from_furthest: 15, threshold_to_consider: 1.0}
      PathAlignCritic: {cost_weight: 14.0, max_path_occupancy_ratio: 0.05}
      PathAngleCritic: {cost_weight: 2.0, max_angle_to_furthest: 1.0}

behavior_server:
  ros__parameters:
    global_frame: odom
    max_rotational_vel: 2.0
    rotational_acc_lim: 4.0

collision_monitor:
  ros__parameters:
    cmd_vel_in_topic: cmd_vel_smoothed
    cmd_vel_out_topic: cmd_vel
    transform_tolerance: 0.2
    polygons: [approach]
    approach:
      type: polygon
      action_type: approach
      footprint_topic: local_costmap/published_footprint
      time_before_collision: 1.2  # enough to brake from 2 m/s, after the base's delay
      simulation_time_step: 0.1
      min_points: 4
    observation_sources: [scan]
    scan: {type: scan, topic: scan}

/**:
  ros__parameters:
    bond_heartbeat_period: 0.0
    # The rest is for both costmaps.
    footprint: "[[0.21, 0.165], [-0.21, 0.165], [-0.21, -0.165], [0.21, -0.165]]"
    footprint_padding: 0.01  # with more, the cells close BARN's narrowest gaps
    resolution: 0.05
    publish_frequency: 1.0
    obstacle_layer:
      plugin: "nav2_costmap_2d::ObstacleLayer"
      observation_sources: scan
      scan:
        topic: /scan
        data_type: LaserScan
        marking: true
        clearing: true
        inf_is_valid: true  # or a mover would leave a trail where nothing stands behind it
        max_obstacle_height: 2.0
        obstacle_max_range: 8.0
        raytrace_max_range: 9.0
    inflation_layer:
      plugin: "nav2_costmap_2d::InflationLayer"
      inflation_radius: 0.7
      cost_scaling_factor: 3.0

local_costmap:
  local_costmap:
    ros__parameters:
      global_frame: odom
      update_frequency: 20.0
      rolling_window: true
      width: 10
      height: 10
      plugins: [obstacle_layer, inflation_layer]

global_costmap:
  global_costmap:
    ros__parameters:
      global_frame: odom
      update_frequency: 5.0
      # With no map, this holds every world of BARN and DynaBARN.
      origin_x: -12.0
      origin_y: -12.0
      width: 26
      height: 27
      plugins: [obstacle_layer, inflation_layer]
