/**
 * Keeps maps within their size limits, and native maps within the member's native memory. The {@code storage} package
 * counts entries and chooses which leave; this one decides when, and evicts by replicated changes.
 *
 * <p>Whoever evicts holds no partition's monitor when it starts, and a user's comparator runs only on workers.
 */
@NullMarked
package io.mapgrid.internal.eviction;

import org.jspecify.annotations.NullMarked;
