/**
 * Benchmarks of one member, which opens no connection to another. Each is driven by one thread.
 */
@NullMarked
package io.mapgrid.benchmarks.local;

import org.jspecify.annotations.NullMarked;
