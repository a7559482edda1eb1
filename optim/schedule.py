"""The import path under which `Schedule` was released."""

from chipshooter.scenarios.schedule import Schedule

__all__ = ["Schedule"]
