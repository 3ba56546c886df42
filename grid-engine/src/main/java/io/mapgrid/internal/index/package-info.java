/**
 * Answers queries on the owners of a map's partitions, with the indexes and scan columns that they keep. The {@code query}
 * package has the conditions, the planner and the index structures.
 *
 * <p>A write only notes its key, under the partition's monitor. Workers bring the indexes up to date, and a query adds the
 * noted keys to what they propose, so it sees each shard as it is. Values are decoded and tested outside the monitor.
 * Only an {@code IndexOnlyQuery}, which needs no value decoded, runs on the thread that read the question.
 */
@NullMarked
package io.mapgrid.internal.index;

import org.jspecify.annotations.NullMarked;
