/**
 * A member's own copies of entries, and the invalidations that keep them fresh.
 *
 * <p>The owner of a partition numbers the changes of each near-cached map in a {@link
 * io.mapgrid.internal.nearcache.ChangeFeed}, and tells the members that read from it. A {@link
 * io.mapgrid.internal.nearcache.NearCache} serves a copy only while it has seen every change since the copy was read,
 * and the owner has lately confirmed that. A gap in the numbers, a new owner or silence drops the partition's copies.
 *
 * <p>Hits run on callers' threads and take no lock. Everything else runs under the cache's monitor, on any thread, and
 * neither runs user code nor takes another lock there, so a partition's lock may be held around it.
 */
@NullMarked
package io.mapgrid.internal.nearcache;

import org.jspecify.annotations.NullMarked;
