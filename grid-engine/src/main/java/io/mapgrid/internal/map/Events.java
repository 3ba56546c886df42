package io.mapgrid.internal.map;

/** The member's part in taking events to listeners. */
final class Events implements Feature {

    Events(GridMember member) {}

    MapEvents forMap(MapContext map) {
        return new MapEvents();
    }
}
