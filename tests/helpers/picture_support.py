"""Reading a picture back from matplotlib's artists."""

import numpy as np


def drawn(axes, kind):
    """A panel's vertices, arcs or sets, by number."""
    words = ((artist.get_label().split(), artist) for artist in [*axes.patches, *axes.lines])
    return {int(name[1]): artist for name, artist in words if name[:1] == [kind]}


def panels(figure):
    return [axes for axes in figure.axes if drawn(axes, "vertex")]


def arcs_in(axes, colour):
    return sorted(arc for arc, line in drawn(axes, "arc").items() if line.get_color() == colour)


def texts(holder):
    found = holder.findobj(lambda artist: hasattr(artist, "get_parse_math"))
    return [text.get_text() for text in found if text.get_text()]


def enclosed(rings, centres, radius):
    """The vertices within an odd number of the closed curves. No curve may cut through one."""
    from matplotlib.path import Path

    rim = np.array([(np.cos(angle), np.sin(angle)) for angle in np.linspace(0, 6.2, 24)])
    found = []
    for vertex, centre in enumerate(centres):
        flags = sum(Path(ring).contains_points(centre + radius * rim) for ring in rings) % 2
        assert flags.all() or not flags.any()
        found += [vertex] * int(flags[0])
    return found


def outlined(axes):
    """The vertices in each outline."""
    discs = drawn(axes, "vertex").values()
    centres, radius = [disc.center for disc in discs], max(disc.radius for disc in discs)
    paths = (outline.get_path() for outline in drawn(axes, "set").values())
    return sorted(enclosed(path.to_polygons(), centres, radius) for path in paths)
