"""The lifecycle node: an image goes in, the tracker steps, and its tracks go out."""

from typing import Any

from rcl_interfaces.msg import SetParametersResult
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn

from kbf_tracker.io.configuration.parameter_file import with_preset
from kbf_tracker.io.results.target_file import load_targets
from kbf_tracker.pipeline.session import PARAMETERS, Session
from kbf_tracker.pipeline.settings import ROS_PARAMETERS
from kbf_tracker.pipeline.threads import limit_threads
from kbf_tracker.ros.runtime import parameters
from kbf_tracker.ros.runtime.connections import Connections
from kbf_tracker.ros.runtime.spinning import spinning
from kbf_tracker.ros.tracker.bridge import Decoder
from kbf_tracker.ros.tracker.feeder import Feeder
from kbf_tracker.ros.tracker.outputs import Outputs
from kbf_tracker.ros.tracker.target_inputs import TargetInputs

_SUCCESS = TransitionCallbackReturn.SUCCESS
_ADAPT_SECONDS = 0.1


class TrackerNode(LifecycleNode):
    """Configured, it has its outputs and keeps targets. Active, it also listens."""

    def __init__(self) -> None:
        # Undeclared names reach _on_parameters, which refuses them with better advice than rclpy.
        super().__init__("kbf_tracker", allow_undeclared_parameters=True)
        self._session = Session(
            parameters.declare(self, PARAMETERS, complete=with_preset), is_live=True
        )
        self._is_mirroring = False
        self._decode = Decoder()
        self._while_configured = Connections(self)
        self._while_active = Connections(self)
        self.add_on_set_parameters_callback(self._on_parameters)
        if self._session.settings.autostart and not (
            self.trigger_configure() == _SUCCESS and self.trigger_activate() == _SUCCESS
        ):
            raise ValueError("the node could not activate: check its remappings and targets_file")

    def on_configure(self, state: Any) -> TransitionCallbackReturn:
        try:
            if path := self._session.settings.targets_file:
                self._session.note_loaded(load_targets(self._session.tracker, path))
        except ValueError as error:
            self.get_logger().error(f"targets_file: {error}")
            return TransitionCallbackReturn.FAILURE
        self._outputs = Outputs(self._while_configured)
        return _SUCCESS

    def on_activate(self, state: Any) -> TransitionCallbackReturn:
        connections, session = self._while_active, self._session
        feeder = Feeder(connections, session, self._decode, self._outputs)
        TargetInputs(connections, session, lambda: feeder.latest_view)
        connections.timer(_ADAPT_SECONDS, feeder.adapt)
        connections.timer(_ADAPT_SECONDS, lambda: self._outputs.displays.refresh(session))
        connections.callback(self._outputs.displays.withdraw)
        feeder.adapt()
        self.get_logger().info(f"listening to {feeder.images.name}")
        return _SUCCESS

    def on_deactivate(self, state: Any) -> TransitionCallbackReturn:
        self._while_active.close()
        return _SUCCESS

    def on_cleanup(self, state: Any) -> TransitionCallbackReturn:
        self._while_active.close()
        self._while_configured.close()
        self._session = self._session.afresh()
        return _SUCCESS

    on_shutdown = on_error = on_cleanup

    def _on_parameters(self, changes: list[Any]) -> SetParametersResult:
        if self._is_mirroring:
            return SetParametersResult(successful=True)
        given = {c.name: parameters.value_of(c) for c in changes if c.name not in ROS_PARAMETERS}
        try:
            values = with_preset(given, undoing_others=True)
            self._session.configure(values)
        except ValueError as error:
            return SetParametersResult(successful=False, reason=str(error))
        # What a preset has changed must show in `ros2 param get`.
        self._is_mirroring = True
        for name in values.keys() - given.keys():
            parameters.assign(self, PARAMETERS[name], values[name])
        self._is_mirroring = False
        return SetParametersResult(successful=True)


def main() -> None:
    limit_threads()
    node = TrackerNode()
    with spinning(node) as spin:
        while True:
            try:
                spin()
            except rclpy_implementation.RCLError as error:
                # rclpy raises where it should refuse a transition that does not exist.
                if "transition" not in str(error).lower():
                    raise
                node.get_logger().error(f"refused a lifecycle transition: {error}")
