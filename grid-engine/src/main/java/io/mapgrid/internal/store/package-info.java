/**
 * Users' stores: loading, writing through and behind, and calling a store that only another member has.
 *
 * <p>{@code StoreService} gives each map a {@code StoredMap}, and each shard that needs one a {@code StoredShard}.
 *
 * <p>A pending write is replicated state, and no copy lets go of it before the store has taken that very version.
 * The owner has one store call for a key in flight at most, and makes it only for a change that its synchronous
 * backups have.
 *
 * <p>What belongs to a shard is guarded by its partition's monitor. Stores are called on workers, with no monitor held.
 */
@NullMarked
package io.mapgrid.internal.store;

import org.jspecify.annotations.NullMarked;
