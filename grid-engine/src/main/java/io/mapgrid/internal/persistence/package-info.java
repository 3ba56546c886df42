/**
 * Users' stores: calling them, and the queue and the writer of write-behind.
 *
 * <p>A pending write is replicated state, and no copy lets go of it before the store has taken that very version.
 * The owner has one store call for a key in flight at most, and makes it only for a change that its synchronous
 * backups have.
 *
 * <p>{@code PendingWrites} is guarded by its partition's monitor. Stores are called on workers, with no monitor held.
 */
@NullMarked
package io.mapgrid.internal.persistence;

import org.jspecify.annotations.NullMarked;
