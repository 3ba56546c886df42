/**
 * Where entries lie in memory, the order in which they expire, and the choice of which to evict.
 *
 * <p>An {@link io.mapgrid.internal.storage.EntryTable} is guarded by its partition's lock, runs no user code and never
 * waits for anything but the short lock of native memory. It never removes an entry by itself: it names those that have
 * expired or are coldest, and the partition's owner removes them by a replicated change.
 */
@NullMarked
package io.mapgrid.internal.storage;

import org.jspecify.annotations.NullMarked;
