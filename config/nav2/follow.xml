<!-- Plans to the person, and drives all but the last 2.5 m. It never spins or backs up near them. -->
<root BTCPP_format="4" main_tree_to_execute="Follow">
  <BehaviorTree ID="Follow">
    <PipelineSequence>
      <RateController hz="2.0">
        <Sequence>
          <ComputePathToPose goal="{goal}" path="{to_person}" planner_id="GridBased"/>
          <TruncatePath distance="2.5" input_path="{to_person}" output_path="{path}"/>
        </Sequence>
      </RateController>
      <FollowPath path="{path}" controller_id="FollowPath"/>
    </PipelineSequence>
  </BehaviorTree>
</root>
