"""What the explorer's scripts are given: the network as columns, and an empty Bokeh plot.

The plot's layers are made here, with Bokeh's stable Python interface. static/drawing.js finds
them by name and fills in their data.
"""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.embed import json_item
from bokeh.models import ColumnDataSource, PanTool, Plot, Range1d, WheelZoomTool, glyphs
from bokeh.models.glyph import Glyph
from bokeh.resources import Resources

from genesim.analysis import style
from genesim.analysis.style import ORIGIN_COLOURS
from genesim.network import schema
from genesim.network.annotations import Annotations, Paralogs, list_values, type_of
from genesim.network.schema import NONE
from genesim.report.events import Event
from genesim.report.layout import ALONE, Circles, Layout, Part, lay_out, lay_out_paralogs, shades
from genesim.report.signs import BOTH, link_signs, regulator_roles

_PALETTE = style.COLOURS[:-1]  # black outlines the TFs
_INK = "#1c2733"
_NEUTRAL = "#8494a5"
_MOST_ATTRIBUTE_CHARACTERS = 10_000_000
_LARGEST_EXACT_INTEGER = 2**53  # in JavaScript

# A layer is repainted with all others of its level. The selection has the overlay to itself.
_NETWORK, _SELECTION = "glyph", "overlay"


def library() -> list[str]:
    """The scripts of BokehJS, from the installed package. The first begins with its licence."""
    return Resources(mode="inline", components=["bokeh"], log_level="warn").js_raw


def content(
    part: Part, paralogs: Paralogs | None, events: Sequence[Event], *, whole: bool
) -> dict[str, Any]:
    """Everything that static/network.js reads, as plain JSON."""
    network, columns = part.network, part.network.columns
    names = columns.names.between(0, network.gene_count)
    signs = link_signs(network)
    roles = regulator_roles(network, signs)
    maps = [_describe_map(lay_out(network, roles), names, {NONE: "others"})]
    groups: dict[str, Any] = {"name": [], "group": [], "gene": []}
    if paralogs is not None:
        aside = {NONE: "in no group", ALONE: "only gene of its group here"}
        maps.append(_describe_map(lay_out_paralogs(network, paralogs), paralogs.names, aside))
        groups = _lists(group=paralogs.group, gene=paralogs.gene) | {"name": paralogs.names}
    aliases: dict[str, Any] = {"name": [], "gene": []}
    if (known := columns.annotations.aliases) is not None:
        aliases = {"name": known.names, "gene": known.gene.tolist()}
    return {
        "genes": _lists(**columns.genes._asdict(), id=part.ids) | {"name": names},
        "links": _lists(**columns.history._asdict()),
        "signs": signs.tolist() if signs.any() else None,
        "roles": roles.tolist() if signs.any() else None,
        "paralogs": groups,
        "aliases": aliases,
        "attributes": _describe_attributes(columns.annotations),
        "maps": maps,
        "events": [
            event._asdict() | {"colour": event.colour}
            for event in events
            if event.first <= network.last_step
        ],
        "lastStep": network.last_step,
        "whole": whole,
        "kinds": {"origin": schema.ORIGIN_OF_KIND, "inheritedAs": schema.INHERITED_AS_OF_KIND},
        "signNames": style.SIGN_NAMES | {BOTH: "both signs"},
        "colours": {"palette": _PALETTE, "ink": _INK, "neutral": _NEUTRAL}
        | ORIGIN_COLOURS
        | {"sign": style.SIGN_COLOURS | {0: _NEUTRAL, BOTH: style.PURPLE}},
        "plot": json_item(_plot()),
    }


def _describe_map(layout: Layout, names: Sequence[str], aside: dict[int, str]) -> dict[str, Any]:
    """Describe a layout, whose discs are called by `names`, or by `aside` if they have no head."""
    shade, size = shades(layout.discs, len(_PALETTE)), np.bincount(layout.disc_of)
    return {
        "kind": layout.kind,
        "places": _circles(layout.genes),
        "discOf": layout.disc_of.tolist(),
        "discs": _lists(head=layout.head, shade=shade, size=size)
        | _circles(layout.discs)
        | {"name": [aside[head] if head < 0 else names[head] for head in layout.head]},
    }


def _describe_attributes(annotations: Annotations) -> list[dict[str, Any]]:
    """List the attributes. If they would bloat the page, the longest are given without values."""
    attributes: list[dict[str, Any]] = [
        {"of": kind, "name": name, "type": type_of(values), "values": _exact_values(values)}
        for kind, table in (("gene", annotations.genes), ("link", annotations.links))
        for name, values in table.items()
    ]
    room = _MOST_ATTRIBUTE_CHARACTERS
    for attribute in sorted(attributes, key=lambda attribute: len(json.dumps(attribute))):
        room -= len(json.dumps(attribute))
        if room < 0:
            attribute["values"] = None
    return attributes


def _exact_values(values: Any) -> list[Any]:
    """Give as text the numbers that JavaScript would round, or could not read from JSON."""
    return [
        str(value) if isinstance(value, int) and abs(value) > _LARGEST_EXACT_INTEGER else value
        for value in list_values(values)
    ]


def _lists(**columns: Any) -> dict[str, list[Any]]:
    return {name: column.tolist() for name, column in columns.items()}


def _circles(circles: Circles) -> dict[str, list[Any]]:
    return _lists(**{name: column.round(3) for name, column in circles._asdict().items()})


def _plot() -> Plot:
    plot = Plot(
        name="plot",
        x_range=Range1d(),
        y_range=Range1d(),
        sizing_mode="stretch_both",
        toolbar_location=None,
        min_border=0,
        outline_line_color=None,
        background_fill_color=None,
        border_fill_color=None,
        lod_threshold=None,
    )
    # Without Ctrl the wheel scrolls the page. A touchpad's pinch arrives as a wheel with Ctrl.
    zoom = WheelZoomTool(modifiers={"ctrl": True}, zoom_on_axis=False, speed=0.003)
    plot.add_tools(PanTool(), zoom)
    plot.toolbar.active_scroll = zoom
    for name, level, glyph in _layers():
        fields = [
            value.field
            for value in glyph.properties_with_values().values()
            if hasattr(value, "field")
        ]
        source = ColumnDataSource({field: [] for field in fields})
        plot.add_glyph(source, glyph, name=name, level=level)
    return plot


def _layers() -> list[tuple[str, str, Glyph]]:
    """List the name, level and glyph of each layer, from the bottom up."""
    # All links of one colour are one line with gaps, which is many times faster than segments.
    bundles = [
        (f"links {colour}", _NETWORK, glyphs.Line(line_color=colour))
        for colour in (_NEUTRAL, *_PALETTE)
    ]
    veil = glyphs.Quad(fill_color="white", fill_alpha=0.8, line_color=None)
    stroke: dict[str, Any] = {"line_color": "colour", "line_width": "width", "line_alpha": "alpha"}
    return [
        *bundles,
        ("discs", _NETWORK, _dots(line_color="colour", line_alpha=0.45, fill_alpha=0.1)),
        ("partial discs", _NETWORK, _dots(line_color="colour", line_dash=[4, 3], fill_alpha=0.1)),
        ("genes", _NETWORK, _dots(line_color=None)),
        ("tfs", _NETWORK, _dots(line_color=_INK)),
        ("directions", _NETWORK, _arrowheads()),
        ("loops", _NETWORK, _loops(line_width=1.5)),
        ("disc names", _NETWORK, _names()),
        ("map names", _NETWORK, _names()),
        ("veil", _SELECTION, veil),
        ("kin", _SELECTION, glyphs.Line(line_color=_INK, line_width=1.5, line_dash=[2, 3])),
        ("chosen links", _SELECTION, glyphs.Segment(**stroke)),
        ("lost links", _SELECTION, glyphs.Segment(**stroke, line_dash=[7, 5])),
        ("self-loops", _SELECTION, _loops(line_width="width")),
        ("lost self-loops", _SELECTION, _loops(line_width="width", line_dash=[4, 3])),
        ("chosen genes", _SELECTION, _dots(line_color="outline", line_width="width")),
        ("arrowheads", _SELECTION, _arrowheads()),
        ("gene names", _SELECTION, _names()),
        ("ring names", _SELECTION, _names(background=None)),
    ]


def _dots(**look: Any) -> glyphs.Circle:
    return glyphs.Circle(radius="radius", fill_color="colour", **look)


def _loops(**look: Any) -> glyphs.Arc:
    return glyphs.Arc(
        radius="radius", start_angle="start", end_angle="end", line_color="colour", **look
    )


def _arrowheads() -> glyphs.Scatter:
    return glyphs.Scatter(
        marker="marker",
        size="size",
        angle="angle",
        fill_color="colour",
        line_color="colour",
        line_width="width",
    )


def _names(background: str | None = "white") -> glyphs.Text:
    """Make labels in the font with which static/labels.js measures them."""
    look: dict[str, Any] = {"anchor": "center", "border_radius": 4, "padding": (1, 3)}
    return glyphs.Text(
        angle="angle",
        text_font={"value": "Helvetica, Arial, sans-serif"},
        text_font_size="11px",
        text_color=_INK,
        background_fill_color=background,
        background_fill_alpha=0.85,
        **look,
    )
