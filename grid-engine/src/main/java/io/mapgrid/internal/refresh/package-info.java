/**
 * Replaces entries that are older than their map's {@code refresh-after}, when they are read. The owner reloads those of a
 * map with a store, and a caller computes those of a cache.
 *
 * <p>No reader waits for another's refresh. A refresh replaces only the very entry that it began with, so it never undoes a
 * write or an eviction. Nothing here needs to outlive an owner: the next read begins afresh. It sends only commands that
 * release 0.1 knows.
 */
@NullMarked
package io.mapgrid.internal.refresh;

import org.jspecify.annotations.NullMarked;
