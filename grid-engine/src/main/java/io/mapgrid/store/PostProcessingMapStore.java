package io.mapgrid.store;

/**
 * Marks a {@link MapStore} that changes the value it is given, say to fill in a generated id. The map and its backups
 * then keep the changed value. It applies to write-through only.
 */
public interface PostProcessingMapStore {}
