package io.mapgrid.internal.map;

/** The member's part in keeping maps within their limits. */
final class Evictions implements Feature {

    Evictions(GridMember member) {}

    MapEviction forMap(MapContext map) {
        return new MapEviction(map);
    }
}
