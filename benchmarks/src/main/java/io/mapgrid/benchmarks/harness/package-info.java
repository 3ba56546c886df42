/**
 * Options, child JVMs, tables and charts. Measuring is done in child JVMs, so that no product warms up or fills the heap
 * of another; a child ends when its parent does.
 */
@NullMarked
package io.mapgrid.benchmarks.harness;

import org.jspecify.annotations.NullMarked;
