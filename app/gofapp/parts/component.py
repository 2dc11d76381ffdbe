"""The base of the parts that the browser builds."""

from typing import Any

from panel.custom import JSComponent


class Component(JSComponent):
    """Give a subclass no leading underscore: Bokeh would not tell the browser of it."""

    def _update_properties(self, *events: Any, doc: Any) -> dict[str, Any]:
        """Without Panel's search of the disk for the theme's style sheets at every update."""
        changes: dict[str, Any] = self._process_param_change({e.name: e.new for e in events})
        return changes
