"""Routing onto devices that lack some of the code's couplers."""

from bbforge.backends.routing.routed import Routed, route

__all__ = ["Routed", "route"]
