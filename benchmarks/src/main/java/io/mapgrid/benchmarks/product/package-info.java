/**
 * MapGrid and its peers behind one interface, set up alike: loopback only, one synchronous backup, no multicast and no
 * calls home. A member may be called from any thread.
 */
@NullMarked
package io.mapgrid.benchmarks.product;

import org.jspecify.annotations.NullMarked;
