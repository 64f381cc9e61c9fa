from formal_support import second_opinion

__all__ = ["second_opinion"]
