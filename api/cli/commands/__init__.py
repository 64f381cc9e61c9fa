"""One module for each command, with ``add_arguments(parser)`` and ``run(arguments) -> Report``.

``dispatch`` adds ``--json`` and ``--time-limit`` to each, and keeps the warnings.
Modules import what is heavy inside ``run``.
"""
