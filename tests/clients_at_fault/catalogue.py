"""Every bug and habit, by name."""

from . import boe_bugs, fix_order_bugs, fix_session_bugs, habits
from .variants import VARIANTS

__all__ = ["VARIANTS", "boe_bugs", "fix_order_bugs", "fix_session_bugs", "habits"]
