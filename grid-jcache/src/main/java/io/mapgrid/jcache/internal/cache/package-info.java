/**
 * JCache on the engine's public API.
 *
 * <p>A cache keeps plain keys and values in the map of its name. Its configuration, and so its loader, writer, expiry
 * policy and listeners, belongs to the member that created it. An operation that needs any of them, or that runs an entry
 * processor, runs on the caller's thread while it holds the key's lock in the grid. No code of the user's travels, so
 * members may have different versions of it.
 *
 * <p>Listeners run on the grid's listener threads, and {@code loadAll} on the manager's own.
 */
@NullMarked
package io.mapgrid.jcache.internal.cache;

import org.jspecify.annotations.NullMarked;
