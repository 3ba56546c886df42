package io.mapgrid.internal.map;

/** The member's part in keeping near caches fresh. */
final class NearCaches implements Feature {

    NearCaches(GridMember member) {}

    NearCaching forMap(MapContext map) {
        return new NearCaching();
    }
}
