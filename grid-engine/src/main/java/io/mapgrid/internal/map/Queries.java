package io.mapgrid.internal.map;

/** The member's part in answering queries. */
final class Queries implements Feature {

    Queries(GridMember member) {}

    MapQueries forMap(MapContext map) {
        return new MapQueries();
    }
}
