package io.mapgrid.spi;

import java.util.Set;

/**
 * The map that a store's {@code loadAll} returns may implement this, to name keys whose rows exist but cannot be read.
 * The grid does not take them for absent. It calls {@code load} for each, so that the failure is that key's alone, and
 * a load of all keys goes on without them.
 *
 * @param <K> the type of the keys
 */
public interface PartialLoad<K> {

    /** Those of the keys asked for that could not be loaded. The map has no entry for them. */
    Set<K> failedKeys();
}
