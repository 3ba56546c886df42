/**
 * Places partitions on members, routes calls to their owners, and copies and moves them. Knows nothing of maps: what a
 * partition holds is a {@link io.mapgrid.internal.partition.Content}.
 *
 * <h2>Terms</h2>
 *
 * Every change of membership starts a <em>term</em>. The coordinator surveys the members, each of which freezes its
 * partitions and reports what it holds. From those reports alone it works out a {@code PartitionTable}, and members
 * thaw as they install it. Within a term the coordinator has no part: each owner fills, drops and hands over by itself
 * until its partition is where the table wants it. A partition's <em>epoch</em> is its term and whether it has been
 * handed over in that term, so one epoch has one writer.
 *
 * <h2>Invariants</h2>
 *
 * <ol>
 *   <li>A copy applies changes in sequence, and only from the owner of an epoch of the term it has installed.
 *   <li>No result leaves the owner before every synchronous backup has the changes that it depends on.
 *   <li>A call's result travels with its change, and a request counts only in the epoch it was sent for. Together they
 *       make a call take effect once.
 *   <li>In a guarded lane, the owner waits for every complete copy of the term, until that copy says it is dropped. So
 *       any such copy has all that was acknowledged.
 *   <li>A guarded partition runs only under a lease, and no lease starts before those of absent members have ended.
 * </ol>
 *
 * <h2>Threads</h2>
 *
 * Commands and changes run on whichever thread brings them, a caller's or the transport's, under the partition's
 * monitor; they never block and never take another partition's. Messages are queued under that monitor, which fixes
 * their order, and sent by {@code Node.flush()} after it is released. Terms, leases and timers run on one control thread.
 */
@NullMarked
package io.mapgrid.internal.partition;

import org.jspecify.annotations.NullMarked;
