/**
 * Keeps a member's copies of durable partitions in its directory, and brings them back at start-up. Which of the copies that
 * come back may go on is decided in {@code partition}, by {@code DurableDraft}.
 *
 * <h2>Invariants</h2>
 *
 * <ol>
 *   <li>The log mirrors the copies. Each record is appended under its partition's monitor, so replaying the log in order
 *       gives the copies as they were, less what {@code KeptChanges} leaves out.
 *   <li>A checkpoint starts a segment and writes each copy into it a piece at a time, among the live changes, just as a
 *       migration fills a copy. Earlier segments go only when all of that is synced.
 *   <li>A record has the wall time at which it was made, and is replayed with the member's clock set back to then. So time
 *       spent down counts for every lifetime and delay.
 * </ol>
 *
 * <h2>Threads</h2>
 *
 * Replay runs on the thread that starts the member. Checkpoints and the watch on free space run on {@code mapgrid-disk},
 * between batches.
 */
@NullMarked
package io.mapgrid.internal.persistence;

import org.jspecify.annotations.NullMarked;
