/**
 * The command that runs the benchmarks, one after another on its main thread.
 */
@NullMarked
package io.mapgrid.benchmarks;

import org.jspecify.annotations.NullMarked;
