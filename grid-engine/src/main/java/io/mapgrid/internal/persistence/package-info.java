/**
 * Users' stores: calling them, and the queue and the writer of write-behind.
 *
 * <p>A pending write is replicated state, and every copy keeps it until the store has confirmed that version of the
 * key. The owner has one store call for a key in flight at most, and makes it only for a change that its synchronous
 * backups have.
 *
 * <p>{@code PendingWrites} is guarded by its partition's monitor. Stores are called on workers, with no monitor held.
 */
@NullMarked
package io.mapgrid.internal.persistence;

import org.jspecify.annotations.NullMarked;
