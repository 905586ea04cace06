"""The engine in which each insect is a Mesa agent."""

from abm._engines.agents.engine import AgentsEngine

__all__ = ["AgentsEngine"]
