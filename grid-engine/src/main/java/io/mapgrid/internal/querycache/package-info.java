/**
 * A member's own live copies of the entries that match a predicate. It reaches the map only through a
 * {@code QueryCacheSource}.
 *
 * <p>Changes arrive on a listener thread, one at a time. Reads take no lock of the feed's.
 */
@NullMarked
package io.mapgrid.internal.querycache;

import org.jspecify.annotations.NullMarked;
