"""The lifecycle node: an image goes in, the tracker steps, and its tracks go out."""

from typing import Any

from rcl_interfaces.msg import SetParametersResult
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn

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
_ADAPT_SECONDS = 0.25


class TrackerNode(LifecycleNode):
    """Configured, it has its outputs and keeps targets. Active, it also listens."""

    def __init__(self) -> None:
        # Undeclared names reach _on_parameters, which refuses them with better advice than rclpy.
        super().__init__("kbf_tracker", allow_undeclared_parameters=True)
        self._session = Session(parameters.declare(self, PARAMETERS))
        self._decode = Decoder()
        self._while_configured = Connections(self)
        self._while_active = Connections(self)
        self.add_on_set_parameters_callback(self._on_parameters)
        if self._session.settings.autostart and not (
            self.trigger_configure() == self.trigger_activate() == _SUCCESS
        ):
            raise ValueError("the node could not activate: check its topic remappings")

    def on_configure(self, state: Any) -> TransitionCallbackReturn:
        self._outputs = Outputs(self._while_configured)
        return _SUCCESS

    def on_activate(self, state: Any) -> TransitionCallbackReturn:
        connections, session = self._while_active, self._session
        feeder = Feeder(connections, session, self._decode, self._outputs)
        TargetInputs(connections, session, lambda: feeder.latest_view)
        connections.timer(_ADAPT_SECONDS, self._adapt_to_publishers)
        self._adapt_to_publishers()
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

    def _adapt_to_publishers(self) -> None:
        self._while_active.adapt(self._session.settings.reliability)

    def _on_parameters(self, changes: list[Any]) -> SetParametersResult:
        values = {one.name: parameters.value_of(one) for one in changes}
        try:
            self._session.configure({n: v for n, v in values.items() if n not in ROS_PARAMETERS})
        except ValueError as error:
            return SetParametersResult(successful=False, reason=str(error))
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
