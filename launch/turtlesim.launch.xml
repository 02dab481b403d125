<launch>
  <!-- The controller steers turtlesim's turtle, and the zones are drawn on its canvas. -->
  <arg name="namespace" default="turtlesim" description="Namespace of all nodes and topics."/>
  <arg name="scenario" default="" description="The start, goal, zones and settings. Empty: turtlesim.yaml."/>
  <arg name="bag" default="" description="Where record:=true writes. Empty: a new, dated folder here."/>

  <group>
    <include file="$(find-pkg-share feas_select_ros)/launch/include/controller.launch.xml">
      <arg name="default_scenario" value="$(find-pkg-share feas_select_ros)/config/scenarios/turtlesim.yaml"/>
      <arg name="record_to" value="$(var bag)"/>
    </include>
    <node pkg="turtlesim" exec="turtlesim_node" output="screen">
      <param name="holonomic" value="true"/>
      <param name="background_r" value="255"/>
      <param name="background_g" value="255"/>
      <param name="background_b" value="255"/>
      <remap from="turtle1/cmd_vel" to="cmd_vel"/>
    </node>
    <node pkg="feas_select_ros" exec="turtlesim_bridge" output="screen"/>
  </group>
</launch>
