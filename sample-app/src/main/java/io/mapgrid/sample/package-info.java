/**
 * A small shop on MapGrid: products in a table behind a map, orders that are written behind, and cached quotes. It keeps
 * no state outside the grid, so any instance can answer any request, on any of the web server's threads.
 */
@NullMarked
package io.mapgrid.sample;

import org.jspecify.annotations.NullMarked;
