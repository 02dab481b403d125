<!-- Nav2's behaviour tree for the benchmark. Nav2's default replans once a second, which is 2 m
     at this speed, waits 5 s among its recoveries, and gives up after six. This one replans
     several times a second, and keeps trying until the time is up. -->
<root BTCPP_format="4" main_tree_to_execute="Journey">
  <BehaviorTree ID="Journey">
    <RecoveryNode number_of_retries="1000">
      <PipelineSequence>
        <RateController hz="8.0">
          <RecoveryNode number_of_retries="1">
            <ComputePathToPose goal="{goal}" path="{path}" planner_id="GridBased"/>
            <ClearEntireCostmap service_name="global_costmap/clear_entirely_global_costmap"/>
          </RecoveryNode>
        </RateController>
        <RecoveryNode number_of_retries="1">
          <FollowPath path="{path}" controller_id="FollowPath"/>
          <ClearEntireCostmap service_name="local_costmap/clear_entirely_local_costmap"/>
        </RecoveryNode>
      </PipelineSequence>
      <RoundRobin>
        <ClearEntireCostmap service_name="global_costmap/clear_entirely_global_costmap"/>
        <BackUp backup_dist="0.3" backup_speed="0.3"/>
        <Spin spin_dist="1.57"/>
      </RoundRobin>
    </RecoveryNode>
  </BehaviorTree>
</root>
