"""Which maps a replay takes from the bag's `maps` topic, and which from where the user says."""

from __future__ import annotations

from collections.abc import Collection

from feas_select_ros.core.settings import Settings
from feas_select_ros.obstacles.maps import FENCE, named_entries


class RecordedMaps:
    """`recorded` holds the settings of the recording; `asked`, the names that the user has set."""

    def __init__(
        self, recorded: Settings, settings: Settings, asked: Collection[str], in_bag: bool
    ) -> None:
        before, now = named_entries(recorded), named_entries(settings)
        # Those of the bag's maps that the user has taken away or changed.
        self.replaced = {name for name, entry in before.items() if now.get(name) != entry}
        if (recorded.fence, recorded.fence_frame) != (settings.fence, settings.fence_frame):
            self.replaced.add(FENCE)
        needed = {n: entry for n, entry in now.items() if not in_bag or before.get(n) != entry}
        self.topics = [entry.where for entry in needed.values() if not entry.is_file]
        self.files = [name for name, entry in needed.items() if entry.is_file]
        for name in self.files:
            if (setting := now[name].setting) not in asked:
                raise ValueError(
                    f"the recorded run loaded the map {now[name].where!r}, which is not in the "
                    f"bag, and a bag may not open files: repeat it with --set {setting}=..."
                )
