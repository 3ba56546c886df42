/**
 * One cache over one map: nulls, counters, loading once in the cluster, and writes from threads that must not block.
 * Everything here is thread-safe. A null never reaches a store, and neither does an eviction.
 */
@NullMarked
package io.mapgrid.spring.internal.cache;

import org.jspecify.annotations.NullMarked;
