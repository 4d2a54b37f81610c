"""`KnowledgeBase`, the public face: its changes, its questions, and its life as a whole."""

from reasoner.knowledge.base import KnowledgeBase

__all__ = ["KnowledgeBase"]
