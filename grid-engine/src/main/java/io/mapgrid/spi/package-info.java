/**
 * What an integration needs beyond {@link io.mapgrid.Grid} and {@link io.mapgrid.GridMap}: statistics for monitoring,
 * the settings in force in the cluster, and the non-blocking calls of a cache. Start at
 * {@link io.mapgrid.spi.GridSpi#of}. A store that answers queries implements {@link io.mapgrid.spi.QueryableStore},
 * and a repository asks through {@link io.mapgrid.spi.Queryable}. An application seldom needs this package.
 *
 * <p>It is as stable as the rest of the API. Unless an interface says that it is for you to implement, only the grid
 * implements it, and a later release may add methods to it. An enum may gain constants. All that the grid hands out
 * here is safe for use by any number of threads.
 */
@NullMarked
package io.mapgrid.spi;

import org.jspecify.annotations.NullMarked;
