<launch>
  <!-- The controller alone, on your robot's topics. This one drives real hardware. -->
  <arg name="params_file" default="$(find-pkg-share feas_select_ros)/config/robot.yaml"
       description="Your robot's parameters: start from a copy of the default."/>
  <arg name="scenario" default="" description="A file of fixed zones, and perhaps a goal and settings."/>
  <arg name="odom_topic" default="odom" description="nav_msgs/Odometry, in."/>
  <arg name="zones_topic" default="zones" description="feas_select_ros/Zones, in."/>
  <arg name="zone_markers_topic" default="zone_markers" description="visualization_msgs/MarkerArray, in."/>
  <arg name="goal_topic" default="goal_pose" description="geometry_msgs/PoseStamped, in."/>
  <arg name="cmd_vel_ref_topic" default="cmd_vel_ref" description="The commands to filter, in."/>
  <arg name="cmd_vel_topic" default="cmd_vel" description="The robot's commands, out."/>
  <arg name="bag" default="" description="Where record:=true writes. Empty: a new, dated folder here."/>

  <group>
    <set_remap from="odom" to="$(var odom_topic)"/>
    <set_remap from="zones" to="$(var zones_topic)"/>
    <set_remap from="zone_markers" to="$(var zone_markers_topic)"/>
    <set_remap from="goal_pose" to="$(var goal_topic)"/>
    <set_remap from="cmd_vel_ref" to="$(var cmd_vel_ref_topic)"/>
    <set_remap from="cmd_vel" to="$(var cmd_vel_topic)"/>
    <include file="$(find-pkg-share feas_select_ros)/launch/include/controller.launch.xml">
      <arg name="real_robot" value="true"/>
      <arg name="record_to" value="$(var bag)"/>
    </include>
  </group>
</launch>
