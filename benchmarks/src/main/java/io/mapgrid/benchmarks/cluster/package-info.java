/**
 * Benchmarks of clusters on loopback. The load comes from threads of the first member, and every read is checked.
 */
@NullMarked
package io.mapgrid.benchmarks.cluster;

import org.jspecify.annotations.NullMarked;
