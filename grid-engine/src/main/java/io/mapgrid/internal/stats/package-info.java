/**
 * Counts what maps hold and do, and gathers that from all members. The other features give it their numbers through
 * {@code MetricSink}.
 *
 * <p>Counters are written on any thread. A collection visits each shard under its partition's monitor, one at a time.
 */
@NullMarked
package io.mapgrid.internal.stats;

import org.jspecify.annotations.NullMarked;
