/**
 * Moves a map to another lane when its backups or its protection change, a shard at a time.
 *
 * <h2>Invariants</h2>
 *
 * <ol>
 *   <li>At most one of the two partitions takes calls for an index: the old one only with the new one's leave in this
 *       epoch, and the new one only once the old one has dropped the shard.
 *   <li>A shard leaves only for a partition that has all its copies, and takes its locks, pending writes and call results.
 * </ol>
 *
 * <p>A departure runs on workers, and holds one partition's monitor at a time.
 */
@NullMarked
package io.mapgrid.internal.move;

import org.jspecify.annotations.NullMarked;
