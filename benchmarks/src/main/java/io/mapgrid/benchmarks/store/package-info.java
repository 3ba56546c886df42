/**
 * Benchmarks of a map over a table, in an embedded PostgreSQL that the parent JVM starts and stops.
 */
@NullMarked
package io.mapgrid.benchmarks.store;

import org.jspecify.annotations.NullMarked;
