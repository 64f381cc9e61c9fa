"""One module for each command, with ``add_arguments(parser)`` and ``run(arguments) -> Report``.

``bbranching.cli`` adds ``--json`` and ``--time-limit`` to each, prints the report, and turns
exceptions into exit statuses. Modules import what is heavy inside ``run``.
"""
