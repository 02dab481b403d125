"""The input stage: odometry, zones, goals and plans, as they come, to one Scene per tick."""

from __future__ import annotations

from dataclasses import dataclass

from feas_select_ros.control.goals import GoalKeeper
from feas_select_ros.control.map_slip import MapSlips
from feas_select_ros.control.motion_builder import MotionBuilder
from feas_select_ros.core.frames import Frames, Lookup
from feas_select_ros.core.reasons import Cause, StopRequired
from feas_select_ros.core.settings import Settings
from feas_select_ros.core.stamps import nanoseconds, seconds
from feas_select_ros.core.values import Pose, Scene, Twist
from feas_select_ros.core.way_out import with_ways_out
from feas_select_ros.core.zones import MAX_LENGTH
from feas_select_ros.obstacles.personal_space import PersonalSpace
from feas_select_ros.obstacles.sources import Sources, skew_problem
from feas_select_ros.obstacles.standing import StandingSources


@dataclass(frozen=True)
class Odometry:
    stamp: int  # 0: when it is heard
    frame: str
    pose: Pose
    velocity: Twist | None = None  # as measured, where it is


class SceneBuilder:
    """Remembers the inputs. Each odometry message is a tick, at that message's time.

    Zones go to `sources`, scans and maps to `standing`, goals to `goals`, and plans and
    commands to `motion`.
    `now` is always the caller's clock, in nanoseconds.
    """

    def __init__(self, settings: Settings, lookup: Lookup | None = None) -> None:
        self._settings = settings
        self.frames = Frames(settings.fixed_frames, lookup)
        self.sources = Sources(settings, self.frames)
        self.goals = GoalKeeper(settings, self.frames)
        self.standing = StandingSources(self.sources)
        self._personal_space = PersonalSpace(self.sources)
        self.motion = MotionBuilder(settings, self.goals)
        self._slips = MapSlips(self.motion.model)
        self.ticks = 0
        self._skewed = False  # the last odometry was
        self._odom_heard: int | None = None
        self._odom_stamp: int | None = None
        self._now: int | None = None
        self._jumped: int | None = None

    def configure(self, settings: Settings) -> None:
        """Take new values of the live settings."""
        self._settings = settings
        self.motion.configure(settings)
        self._slips.model = self.motion.model
        self.goals.configure(settings)

    def see_clock(self, now: int) -> None:
        """Start afresh if the clock has jumped back. Call it before handing over any input."""
        if self._now is not None and now < self._now:
            self.forget_motion()
            self.sources.restart(now)
            self.standing.restart()
            self.goals.restart()
            self._jumped = now
        self._now = now

    def forget_motion(self) -> None:
        self.motion.reset()
        self._slips = MapSlips(self.motion.model)
        self._odom_heard = self._odom_stamp = None

    def check(self, now: int, ahead: float = 0.0) -> None:
        """Raise StopRequired if odometry will be overdue `ahead` seconds on. For between ticks."""
        self._check_clock(now)
        timeout = self._settings.odom_timeout
        if self._odom_heard is None:
            raise StopRequired("nothing has come on odom", Cause.NO_INPUT)
        if seconds(now - self._odom_heard) + ahead > timeout:
            text = f"odom is stale: nothing for {timeout:g} s (odom_timeout)"
            raise StopRequired(text, Cause.STALE_INPUT)

    def tick(self, odometry: Odometry, now: int) -> Scene:
        """The scene at this odometry's time, or a StopRequired. Either way, `ticks` counts up."""
        self.ticks += 1
        self.see_clock(now)
        stamp, pose, frame = odometry.stamp or now, odometry.pose, odometry.frame
        interval = 0.0 if self._odom_stamp is None else seconds(stamp - self._odom_stamp)
        self._odom_heard, self._odom_stamp = now, stamp
        self._check_clock(now)
        self._check_odometry(pose, seconds(now - stamp))
        pose = self.motion.believed(stamp, pose)
        zones = with_ways_out(self.sources.gather(frame, stamp), pose.x, pose.y, hard=True)
        self.sources.check(now + nanoseconds(self._settings.dt))  # the command lasts until then
        period = max(self._settings.dt, min(interval, self._settings.odom_timeout))
        scene = Scene(stamp, frame, self.ticks, period, pose, zones, self.sources.names)
        masks = self.standing.add_to(scene, now, self.motion.model.lookout, self._slips.view)
        self.motion.slowing.add_to(scene, masks, self.motion.model)
        self._personal_space.add_to(scene, self._settings.personal_space)
        if self._settings.mode == "goal":
            self.goals.add_to(scene)
        self.goals.check_paused()
        self.motion.add_to(scene, odometry.velocity)
        return scene

    def _check_clock(self, now: int) -> None:
        self.see_clock(now)
        if self._jumped is not None and now - self._jumped < nanoseconds(_JUMP_HOLD):
            raise StopRequired(
                "the clock jumped back, so the state was reset: "
                "a looping bag or a restarted simulation under use_sim_time?"
            )

    def _check_odometry(self, pose: Pose, age: float) -> None:
        if not all(abs(value) < MAX_LENGTH for value in pose):
            raise StopRequired(f"odom refused: the pose {tuple(pose)} is not finite")
        # One late message tells of a busy host, and only a second of clocks that differ.
        again, self._skewed = self._skewed, abs(age) > self._settings.max_clock_skew
        if self._skewed and (again or age < 0):
            raise StopRequired(skew_problem("odom", age))
        if age > self._settings.odom_timeout:
            text = f"odom is stale: it arrives {age:.2f} s old (odom_timeout)"
            raise StopRequired(text, Cause.STALE_INPUT)


_JUMP_HOLD = 0.3  # [s] of standing still after a jump, so that the cause can be seen
